"""N-gram language models for spontaneous Japanese speech, built from written text.

The names in `__all__` are the public API, described in docs/api.md. The packages below are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from lmtools.errors import LmtoolsError, UsageError
from lmtools.settings import Settings
from lmtools.version import __version__

if TYPE_CHECKING:
    from lmtools.audio.markov import classify_markov, evaluate_markov, train_markov
    from lmtools.audio.starter import detect_filled_pauses, listen
    from lmtools.evaluation.wer import error_rates
    from lmtools.pipeline.annotating import annotate
    from lmtools.pipeline.building import build, count
    from lmtools.pipeline.comparing import compare
    from lmtools.pipeline.editing import mix, prune
    from lmtools.pipeline.exporting import export_julius, export_kaldi
    from lmtools.pipeline.inspecting import inspect
    from lmtools.pipeline.scoring import check, perplexity
    from lmtools.pipeline.training import train
    from lmtools.rescoring.durations import describe_durations, evaluate_durations, train_durations
    from lmtools.rescoring.reranking import rescore
    from lmtools.rescoring.selecting import select, train_selector

__all__ = [
    "LmtoolsError", "Settings", "UsageError", "__version__", "annotate", "build", "check",
    "classify_markov", "compare", "count", "describe_durations", "detect_filled_pauses", "error_rates",
    "evaluate_durations", "evaluate_markov", "export_julius", "export_kaldi", "inspect", "listen", "mix",
    "perplexity", "prune", "rescore", "select", "train", "train_durations", "train_markov",
    "train_selector",
]  # fmt: skip

# Imported at first use, since numpy and numba take longer to load than `--help` may.
_HOMES = {
    "annotate": "pipeline.annotating",
    "build": "pipeline.building",
    "check": "pipeline.scoring",
    "classify_markov": "audio.markov",
    "compare": "pipeline.comparing",
    "count": "pipeline.building",
    "describe_durations": "rescoring.durations",
    "detect_filled_pauses": "audio.starter",
    "error_rates": "evaluation.wer",
    "evaluate_durations": "rescoring.durations",
    "evaluate_markov": "audio.markov",
    "export_julius": "pipeline.exporting",
    "export_kaldi": "pipeline.exporting",
    "inspect": "pipeline.inspecting",
    "listen": "audio.starter",
    "mix": "pipeline.editing",
    "perplexity": "pipeline.scoring",
    "prune": "pipeline.editing",
    "rescore": "rescoring.reranking",
    "select": "rescoring.selecting",
    "train": "pipeline.training",
    "train_durations": "rescoring.durations",
    "train_markov": "audio.markov",
    "train_selector": "rescoring.selecting",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'lmtools' has no attribute {name!r}")
        return getattr(import_module(f"lmtools.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
