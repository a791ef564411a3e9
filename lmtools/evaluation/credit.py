"""The best row of a comparison, as gains that each have one cause."""

from itertools import pairwise

from lmtools.evaluation.comparison import Comparison, MethodRow

_PAUSES = "predicted pauses"
# What each row has that the one before it lacks.
_CAUSES = {
    2: "pauses at random",
    3: "pauses at commas",
    5: "pauses guessed from the last two words",
    7: "pauses from the CRF",
    9: "transcripts of real speech",
    11: "interpolated Witten-Bell smoothing",
    15: "Kneser-Ney smoothing",
    19: "utterance breaks",
    **dict.fromkeys((4, 6, 8), "pauses at sentence ends"),
    **dict.fromkeys((10, 12, 17), _PAUSES),
    **dict.fromkeys((13, 14), "fillers weighted by probability"),
    **dict.fromkeys((16, 18), "spoken wording"),
}
# Pauses get only what they add to the same model without them.
_WITHOUT_PAUSES = {10: 9, 12: 15, 17: 16}


def best_row(comparison: Comparison) -> MethodRow:
    return min(comparison.rows, key=lambda row: row.pp)


def headline(comparison: Comparison) -> str:
    rows = {row.number: row for row in comparison.rows}
    best = best_row(comparison)
    path = [best]
    while before := _WITHOUT_PAUSES.get(path[0].number, path[0].parent):
        path.insert(0, rows[before])
    start = f"The lowest PP is {best.pp:.2f}, in row {best.number}"
    if len(path) == 1:
        return f"{start}: no method gains on the model without pauses."
    gains = (
        f"{after.pp / before.pp - 1:+.1%} from {_CAUSES[after.number]} (row {after.number})"
        for before, after in pairwise(path)
    )
    return f"{start}: {best.change:+.1%} against row 1. That is {', then '.join(gains)}."
