"""The rows of `compare`."""

from dataclasses import dataclass, replace
from typing import Any

from lmtools.settings import Settings

# Those of Ohta et al., wherever a row does not say otherwise. `compare` rewrites the text once for all rows.
_PAPER: dict[str, Any] = {
    "smoothing": "wb",
    "break_share": 0.0,
    "sentence_end": "boundary",
    "reverse": False,
    "rewrite": False,
}


@dataclass(frozen=True)
class Method:
    """A row. It differs in one thing from the row `parent`, and by `changes` from the paper's settings."""

    number: int
    name: str
    parent: int | None
    changes: dict[str, Any]
    adds_speech: bool = False
    rewrites: bool = False

    def settings(self, shared: Settings) -> Settings:
        return replace(shared, **(_PAPER | self.changes))


_NO_PAUSES = {"pauses": "none"}
_ENDS = {"sentence_end": "pause"}
_CRF = {"pauses": "crf", **_ENDS}
_KN = {"smoothing": "kn"}
_EXPECTED = {"fillers": "expected"}
RANDOM = Method(2, "random", 1, {"pauses": "random"})


def methods_to_compare(settings: Settings, *, has_speech: bool, has_rewritten: bool) -> list[Method]:
    """The rows that these inputs allow. Each keeps its number whichever others there are."""
    methods = [
        Method(1, "no pauses", None, _NO_PAUSES),
        RANDOM,
        Method(3, "commas", 1, {"pauses": "comma"}),
        Method(4, "commas + sentence ends", 3, {"pauses": "comma", **_ENDS}),
        Method(5, "trigram", 1, {"pauses": "trigram"}),
        Method(6, "trigram + sentence ends", 5, {"pauses": "trigram", **_ENDS}),
        Method(7, "CRF", 1, {"pauses": "crf"}),
        Method(8, "CRF + sentence ends", 7, _CRF),
    ]
    if has_speech:
        methods.append(Method(9, "1 + spoken counts", 1, _NO_PAUSES, adds_speech=True))
        methods.append(Method(10, "8 + spoken counts", 8, _CRF, adds_speech=True))
    methods.append(Method(11, "8, interpolated Witten-Bell", 8, _CRF | {"smoothing": "wb-interpolated"}))
    methods.append(Method(12, "8, Kneser-Ney", 8, _CRF | _KN))
    if settings.fillers != "none":
        methods.append(Method(13, "8, expected fillers", 8, _CRF | _EXPECTED))
        methods.append(Method(14, "8, Kneser-Ney, expected fillers", 12, _CRF | _KN | _EXPECTED))
    best = methods[-1]
    methods.append(Method(15, "no pauses, Kneser-Ney", 1, _NO_PAUSES | _KN))
    if has_rewritten:
        methods.append(Method(16, "no pauses, rewriting", 1, _NO_PAUSES, rewrites=True))
        methods.append(Method(17, "8, rewriting", 8, _CRF, rewrites=True))
        methods.append(Method(18, f"{best.name}, rewriting", best.number, best.changes, rewrites=True))
    if settings.break_share:
        share = settings.break_share
        methods.append(Method(19, f"8, break share {share:g}", 8, _CRF | {"break_share": share}))
    return methods
