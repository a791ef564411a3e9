"""N-gram language models for spontaneous Japanese speech, built from written text.

The names in `__all__` are the public API, described in docs/reference/api.md. The packages below are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from lmtools.errors import LmtoolsError, UsageError
from lmtools.runtime.sources import Text
from lmtools.settings import Settings
from lmtools.version import __version__

if TYPE_CHECKING:
    from lmtools.api.add import add
    from lmtools.api.annotate import annotate
    from lmtools.api.build import build
    from lmtools.api.check import check
    from lmtools.api.compare import compare
    from lmtools.api.correct import correct
    from lmtools.api.count import count
    from lmtools.api.duration import describe_durations, evaluate_durations, train_durations
    from lmtools.api.duration_rescore import rescore, rescore_durations
    from lmtools.api.export import export_julius, export_kaldi
    from lmtools.api.export_pieces import export_ctc, export_nemo
    from lmtools.api.fusion import Fusion
    from lmtools.api.inspect import inspect
    from lmtools.api.markov import classify_markov, evaluate_markov, train_markov
    from lmtools.api.mix import mix
    from lmtools.api.model import Model, State
    from lmtools.api.ppl import perplexity
    from lmtools.api.prune import prune
    from lmtools.api.rerank import rerank
    from lmtools.api.sample import sample
    from lmtools.api.score import score
    from lmtools.api.select import select, train_selector
    from lmtools.api.starter import detect_filled_pauses, listen
    from lmtools.api.terms import terms
    from lmtools.api.tidy import tidy
    from lmtools.api.train import train
    from lmtools.api.vocab import vocab
    from lmtools.api.wer import error_rates

__all__ = [
    "Fusion",
    "LmtoolsError",
    "Model",
    "Settings",
    "State",
    "Text",
    "UsageError",
    "__version__",
    "add",
    "annotate",
    "build",
    "check",
    "classify_markov",
    "compare",
    "correct",
    "count",
    "describe_durations",
    "detect_filled_pauses",
    "error_rates",
    "evaluate_durations",
    "evaluate_markov",
    "export_ctc",
    "export_julius",
    "export_kaldi",
    "export_nemo",
    "inspect",
    "listen",
    "mix",
    "perplexity",
    "prune",
    "rerank",
    "rescore",
    "rescore_durations",
    "sample",
    "score",
    "select",
    "terms",
    "tidy",
    "train",
    "train_durations",
    "train_markov",
    "train_selector",
    "vocab",
]  # fmt: skip

# The public names are imported at first use, so that `--help` does not wait for numpy and numba.
# This table gives each name's module in `api`. A name that it lacks is in the module of the same name.
_MODULES = {
    "model": ["Model", "State"],
    "fusion": ["Fusion"],
    "export_pieces": ["export_ctc", "export_nemo"],
    "markov": ["classify_markov", "evaluate_markov", "train_markov"],
    "duration": ["describe_durations", "evaluate_durations", "train_durations"],
    "duration_rescore": ["rescore", "rescore_durations"],
    "starter": ["detect_filled_pauses", "listen"],
    "wer": ["error_rates"],
    "export": ["export_julius", "export_kaldi"],
    "ppl": ["perplexity"],
    "select": ["train_selector"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'lmtools' has no attribute {name!r}")
        module = next((each for each, names in _MODULES.items() if name in names), name)
        return getattr(import_module(f"lmtools.api.{module}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
