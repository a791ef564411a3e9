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
    from lmtools.api.build import build
    from lmtools.api.check import check
    from lmtools.api.compare import compare
    from lmtools.api.count import count
    from lmtools.api.duration import describe_durations, evaluate_durations, train_durations
    from lmtools.api.duration_rescore import rescore
    from lmtools.api.export import export_julius, export_kaldi
    from lmtools.api.inspect import inspect
    from lmtools.api.markov import classify_markov, evaluate_markov, train_markov
    from lmtools.api.mix import mix
    from lmtools.api.model import Model
    from lmtools.api.ppl import perplexity
    from lmtools.api.prune import prune
    from lmtools.api.rescore import rerank
    from lmtools.api.sample import sample
    from lmtools.api.score import score
    from lmtools.api.select import select, train_selector
    from lmtools.api.starter import detect_filled_pauses, listen
    from lmtools.api.train import train
    from lmtools.api.wer import error_rates

__all__ = [
    "LmtoolsError", "Model", "Settings", "UsageError", "__version__", "annotate", "build", "check",
    "classify_markov", "compare", "count", "describe_durations", "detect_filled_pauses", "error_rates",
    "evaluate_durations", "evaluate_markov", "export_julius", "export_kaldi", "inspect", "listen", "mix",
    "perplexity", "prune", "rerank", "rescore", "sample", "score", "select", "train", "train_durations",
    "train_markov", "train_selector",
]  # fmt: skip

# Imported at first use, since numpy and numba take longer to load than `--help` may.
_HOMES = {
    "Model": "model",
    "annotate": "annotate",
    "build": "build",
    "check": "check",
    "classify_markov": "markov",
    "compare": "compare",
    "count": "count",
    "describe_durations": "duration",
    "detect_filled_pauses": "starter",
    "error_rates": "wer",
    "evaluate_durations": "duration",
    "evaluate_markov": "markov",
    "export_julius": "export",
    "export_kaldi": "export",
    "inspect": "inspect",
    "listen": "starter",
    "mix": "mix",
    "perplexity": "ppl",
    "prune": "prune",
    "rerank": "rescore",
    "rescore": "duration_rescore",
    "sample": "sample",
    "score": "score",
    "select": "select",
    "train": "train",
    "train_durations": "duration",
    "train_markov": "markov",
    "train_selector": "select",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'lmtools' has no attribute {name!r}")
        return getattr(import_module(f"lmtools.api.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
