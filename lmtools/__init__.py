"""N-gram language models for spontaneous Japanese speech, built from written text.

The names in `__all__` are the public API, described in docs/api.md. The packages below are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from lmtools.errors import LmtoolsError, UsageError
from lmtools.settings import Settings
from lmtools.version import __version__

if TYPE_CHECKING:
    from lmtools.api.annotate import annotate
    from lmtools.api.build import build, count
    from lmtools.api.compare import compare
    from lmtools.api.duration import describe_durations, evaluate_durations, train_durations
    from lmtools.api.duration_rescore import rescore
    from lmtools.api.export import export_julius, export_kaldi
    from lmtools.api.inspect import inspect
    from lmtools.api.markov import classify_markov, evaluate_markov, train_markov
    from lmtools.api.mix import mix, prune
    from lmtools.api.ppl import check, perplexity
    from lmtools.api.select import select, train_selector
    from lmtools.api.starter import detect_filled_pauses, listen
    from lmtools.api.train import train
    from lmtools.api.wer import error_rates

__all__ = [
    "LmtoolsError", "Settings", "UsageError", "__version__", "annotate", "build", "check",
    "classify_markov", "compare", "count", "describe_durations", "detect_filled_pauses", "error_rates",
    "evaluate_durations", "evaluate_markov", "export_julius", "export_kaldi", "inspect", "listen", "mix",
    "perplexity", "prune", "rescore", "select", "train", "train_durations", "train_markov",
    "train_selector",
]  # fmt: skip

# Imported at first use, since numpy and numba take longer to load than `--help` may.
_HOMES = {
    "annotate": "api.annotate",
    "build": "api.build",
    "check": "api.ppl",
    "classify_markov": "api.markov",
    "compare": "api.compare",
    "count": "api.build",
    "describe_durations": "api.duration",
    "detect_filled_pauses": "api.starter",
    "error_rates": "api.wer",
    "evaluate_durations": "api.duration",
    "evaluate_markov": "api.markov",
    "export_julius": "api.export",
    "export_kaldi": "api.export",
    "inspect": "api.inspect",
    "listen": "api.starter",
    "mix": "api.mix",
    "perplexity": "api.ppl",
    "prune": "api.mix",
    "rescore": "api.duration_rescore",
    "select": "api.select",
    "train": "api.train",
    "train_durations": "api.duration",
    "train_markov": "api.markov",
    "train_selector": "api.select",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'lmtools' has no attribute {name!r}")
        return getattr(import_module(f"lmtools.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
