"""The methods that `compare` tries, one for each row of its report."""

from dataclasses import dataclass, replace
from typing import Any

from lmtools.evaluation.report.credit import KEEPING_PAUSES
from lmtools.settings import Settings

# The settings of Ohta et al., unless a row changes them. `rewrite` is off, since `compare` rewrites once for all rows.
_PAPER: dict[str, Any] = {
    "smoothing": "wb",
    "break_share": 0.0,
    "sentence_end": "boundary",
    "reverse": False,
    "rewrite": False,
}


@dataclass(frozen=True)
class Method:
    """A row of the report. It differs in one thing from the row `parent`, and by `changes` from the paper's settings.

    Programs match its `name`, which therefore never changes. People read its `description`.
    """

    number: int
    name: str
    description: str
    parent: int | None
    changes: dict[str, Any]
    adds_speech: bool = False
    rewrites: bool = False
    # The text's weight is 0 where the transcripts stand alone, and None where it is tuned.
    text_weight: float | None = 1
    unknown_pauses: bool = False

    def settings(self, shared: Settings) -> Settings:
        return replace(shared, **(_PAPER | self.changes))

    def with_sentence_ends(self, number: int) -> "Method":
        name = f"{self.name} + sentence ends"
        description = f"{self.description}, and at sentence ends"
        return Method(number, name, description, self.number, self.changes | {"sentence_end": "pause"})

    def varied(self, number: int, name: str, difference: str, **changes: Any) -> "Method":
        """The row that differs from this one by these settings. `difference` says how, in plain words."""
        description = f"{self.description}, {difference}"
        return Method(number, name, description, self.number, self.changes | changes)

    def with_speech(self, number: int) -> "Method":
        """The row that adds the counts of a spoken corpus."""
        row = self.varied(number, f"{self.number} + spoken counts", "plus transcripts of real speech")
        return replace(row, adds_speech=True)

    def keeping_pauses(self) -> "Method":
        """The row of the same model in which the test's pauses stay in the history, as unknown words."""
        return replace(
            self,
            number=KEEPING_PAUSES[self.number],
            name=f"{self.name}, test's pauses kept",
            description=f"{self.description}; the test keeps its pauses",
            parent=self.number,
            unknown_pauses=True,
        )

    def rewritten(self, number: int) -> "Method":
        row = self.varied(number, f"{self.name}, rewriting", "text reworded as speech")
        return replace(row, rewrites=True)


_NO_PAUSES = Method(1, "no pauses", "No pauses", None, {"pauses": "none"})
RANDOM = Method(2, "random", "Pauses at random", 1, {"pauses": "random"})
COMMAS = Method(3, "commas", "Pauses at commas", 1, {"pauses": "comma"})
_TRIGRAM = Method(5, "trigram", "Pauses guessed from the last two words", 1, {"pauses": "trigram"})
_CRF = Method(7, "CRF", "Pauses predicted by the CRF", 1, {"pauses": "crf"})
# Row 8, under the shorter name and description from which its children make theirs.
_PREDICTED = replace(_CRF.with_sentence_ends(8), name="8", description="Predicted pauses")
_KNESER_NEY = "Kneser-Ney smoothing"
_EXPECTED = "fillers weighted by probability"


def methods_to_compare(settings: Settings, *, has_speech: bool, has_rewritten: bool) -> list[Method]:
    """The rows that these inputs allow. A row's number is fixed, whichever other rows are left out."""
    methods = [_NO_PAUSES, RANDOM]
    for method in (COMMAS, _TRIGRAM, _CRF):
        methods += [method, method.with_sentence_ends(method.number + 1)]
    if has_speech:
        methods += [_NO_PAUSES.with_speech(9), _PREDICTED.with_speech(10)]

    interpolated = _PREDICTED.varied(
        11, "8, interpolated Witten-Bell", "interpolated Witten-Bell smoothing", smoothing="wb-interpolated"
    )
    kneser_ney = _PREDICTED.varied(12, "8, Kneser-Ney", _KNESER_NEY, smoothing="kn")
    methods += [interpolated, kneser_ney]
    if settings.fillers != "none" and settings.unit != "char":
        methods.append(_PREDICTED.varied(13, "8, expected fillers", _EXPECTED, fillers="expected"))
        methods.append(
            kneser_ney.varied(14, "8, Kneser-Ney, expected fillers", _EXPECTED, fillers="expected")
        )
    best = methods[-1]
    methods.append(_NO_PAUSES.varied(15, "no pauses, Kneser-Ney", _KNESER_NEY, smoothing="kn"))

    if has_rewritten:
        methods += [_NO_PAUSES.rewritten(16), _PREDICTED.rewritten(17), best.rewritten(18)]
    if settings.break_share:
        share = settings.break_share
        difference = f"{100 * share:g}% of them ending the utterance"
        methods.append(_PREDICTED.varied(19, f"8, break share {share:g}", difference, break_share=share))
    methods += [method.keeping_pauses() for method in methods if method.number in KEEPING_PAUSES]
    if has_speech:
        alone = Method(
            23, "spoken counts alone", "The transcripts alone", 1, _PREDICTED.changes, text_weight=0
        )
        smoothed = alone.varied(24, "spoken counts alone, Kneser-Ney", _KNESER_NEY, smoothing="kn")
        mixture = smoothed.varied(25, "tuned mixture", "plus the text at a tuned weight", **best.changes)
        methods += [
            alone,
            replace(smoothed, text_weight=0),
            replace(mixture, adds_speech=True, rewrites=has_rewritten, text_weight=None),
        ]
    return methods
