"""Breaking the best row's gain in a comparison into steps with one cause each, and the paper's own comparisons."""

from collections.abc import Sequence
from itertools import pairwise

from lmtools.evaluation.report.comparison import Comparison, MethodRow

_PAUSES = "predicted pauses"
# By row number: what the row adds to the one before it on the path to the best.
_CAUSES = {
    2: "pauses at random",
    3: "pauses at commas",
    5: "pauses guessed from the last two words",
    7: "pauses from the CRF",
    9: "transcripts of real speech",
    11: "interpolated Witten-Bell smoothing",
    19: "utterance breaks",
    23: "the transcripts in place of the text",
    25: "adding the text at a tuned weight",
    **dict.fromkeys((4, 6, 8), "pauses at sentence ends"),
    **dict.fromkeys((10, 12, 17), _PAUSES),
    **dict.fromkeys((13, 14), "fillers weighted by probability"),
    **dict.fromkeys((15, 21, 24), "Kneser-Ney smoothing"),
    **dict.fromkeys((16, 18, 22), "spoken wording"),
}
# The same model without pauses, so that pauses are credited only with what they add to it.
_WITHOUT_PAUSES = {10: 9, 12: 15, 17: 16}
# A model without pauses is scored twice: with the test's pauses skipped, and with them kept as history.
KEEPING_PAUSES = {1: 20, 15: 21, 16: 22}
# Below this share of the tokens, a row says nothing about its way of placing pauses.
_FEW_PAUSES = 0.005


def best_row(rows: Sequence[MethodRow]) -> MethodRow:
    return min(rows, key=lambda row: row.pp)


def _stronger_scoring(rows: Sequence[MethodRow], number: int) -> int:
    """The row with the lower PP, out of this row and any row that scores its model with pauses as history."""
    return best_row([row for row in rows if row.number in (number, KEEPING_PAUSES.get(number))]).number


def _path_to_best(rows: Sequence[MethodRow]) -> list[int]:
    """The row numbers from the stronger baseline to the best row, with one change at each step."""
    parents = {row.number: row.parent for row in rows}
    best = best_row(rows).number
    path = [next((plain for plain, keeping in KEEPING_PAUSES.items() if keeping == best), best)]
    while before := _WITHOUT_PAUSES.get(path[0], parents[path[0]]):
        path.insert(0, before)
    return [_stronger_scoring(rows, number) for number in path]


def _papers_pairs(rows: Sequence[MethodRow]) -> dict[tuple[int, int], str]:
    pairs = {
        (8, _stronger_scoring(rows, 1)): "Predicted pauses against none",
        (8, 4): "Predicted pauses against those at commas",
        (10, 9): "Predicted pauses against none, both with the transcripts",
    }
    return {pair: title for pair, title in pairs.items() if any(row.number == pair[0] for row in rows)}


def pairs_to_contrast(rows: Sequence[MethodRow]) -> list[tuple[int, int]]:
    """The pairs (row, baseline row) for which the report gives a change and its interval."""
    path = _path_to_best(rows)
    steps = [(after, before) for before, after in pairwise(path)]
    return list(dict.fromkeys([*_papers_pairs(rows), *steps, *[(path[-1], path[0])] * (len(path) > 1)]))


def _change(comparison: Comparison, row: int, against: int) -> str:
    contrast = next(each for each in comparison.contrasts if (each.row, each.against) == (row, against))
    return f"{contrast.change:+.1%} [{contrast.change_low:+.1%}, {contrast.change_high:+.1%}]"


def headline(comparison: Comparison) -> str:
    best, path = best_row(comparison.rows), _path_to_best(comparison.rows)
    start = f"The lowest PP is {best.pp:.2f}, in row {best.number}"
    if len(path) == 1:
        return f"{start}: no method gains on the model without pauses."
    gains = (
        f"{_change(comparison, after, before)} from {_CAUSES[after]} (row {after})"
        for before, after in pairwise(path)
    )
    return (
        f"{start}: {_change(comparison, path[-1], path[0])} against row {path[0]}, the stronger baseline. "
        f"That is {', then '.join(gains)}. Brackets hold 95% intervals."
    )


def papers_comparisons(comparison: Comparison) -> list[str]:
    return [
        f"{title} (row {row} against row {against}): {_change(comparison, row, against)}."
        for (row, against), title in _papers_pairs(comparison.rows).items()
    ]


def notes_on_pauses(rows: Sequence[MethodRow], *, test_has_pauses: bool) -> list[str]:
    """Warnings for the report, where too few pauses in a model or the test make a comparison meaningless."""
    without_pauses = {*KEEPING_PAUSES, *KEEPING_PAUSES.values(), 9}
    few = [row.number for row in rows if row.number not in without_pauses and row.pause_share < _FEW_PAUSES]
    notes = []
    if few:
        subject = f"Rows {', '.join(map(str, few))} have" if len(few) > 1 else f"Row {few[0]} has"
        notes.append(f"{subject} next to no pauses: under {_FEW_PAUSES:.1%} of the tokens.")
    if 3 in few:
        notes.append("The text has next to no commas, so rows 3 and 4 are no fair test of pauses at commas.")
    if not test_has_pauses:
        notes.append("The test marks no pauses, so no way of placing them can gain on it.")
    return notes
