"""Which fillers each bundled style says. No one source is large and general enough, so they are mixed."""

from collections.abc import Mapping

import numpy as np

from corpora.filler_figures import LECTURE_COUNTS, TELEPHONE_COUNTS
from lmtools.gaps.filler_forms import FillerSelection, context_after
from lmtools.morphology.entries import START_ENTRY

Counts = Mapping[str, float]

# Each line is one filler, as transcribers may spell it. The lines are model-written.
SPELLINGS = (
    ("えー", "え", "えっ", "えぇ"),
    ("えーと", "えっと", "えーっと", "えーとー", "えっとー", "えーっとー", "ええと", "えと", "と", "とー"),
    ("あの", "あのー", "あのう"),
    ("その", "そのー"),
    ("この", "このー"),
    ("まあ", "ま", "まー", "まぁ"),
    ("あ", "あー", "あっ", "ああ", "あぁ"),
    ("うーん", "んー", "ん", "うー", "う", "うーんと", "んーと"),
    ("おー", "お"),
)
# The share of a filler's count that is spread evenly over its spellings.
_RESPELLED = 0.2
_EACH_FILLER_ONCE = {spellings[0]: 1 for spellings in SPELLINGS}
_AT_START = context_after(START_ENTRY)
# No word has this context, so its counts only shape the overall shares, to which all words back off.
_ANYWHERE = ""
# The counts are large, so that the start keeps its own shares, and it weighs little in the overall ones.
_TOTALS = {_AT_START: 1_000, _ANYWHERE: 10_000}


def in_all_spellings(counts: Counts) -> dict[str, float]:
    """The counts, less bound to the habits of one corpus's transcribers. Forms not in SPELLINGS are left out."""
    spread = {}
    for spellings in SPELLINGS:
        mean = sum(counts.get(form, 0) for form in spellings) / len(spellings)
        for form in spellings:
            spread[form] = (1 - _RESPELLED) * counts.get(form, 0) + _RESPELLED * mean
    return spread


def _mixture(context: str, *sources: tuple[float, Counts]) -> FillerSelection:
    """The forms of one context. Each source has its weight, whatever its size."""
    shares: dict[str, float] = {}
    for weight, counts in sources:
        for form, count in counts.items():
            shares[form] = shares.get(form, 0) + weight * count / sum(counts.values())
    spread = in_all_spellings(shares)
    selection = FillerSelection(list(spread), [context], np.array([list(spread.values())]))
    return selection.scaled(_TOTALS[context])


def lecture_forms() -> FillerSelection:
    """Those of the TEDx lecturers, after any word."""
    return _mixture(_ANYWHERE, (1, LECTURE_COUNTS))


def dialogue_forms(dialogues: FillerSelection) -> FillerSelection:
    """A turn opens mostly as those of `dialogues` do. Inside it, lecturers and callers fill in for their few."""
    at_start = dialogues.counts[dialogues.contexts.index(_AT_START)]
    opening = dict(zip(dialogues.forms, at_start, strict=True))
    inside = dict(zip(dialogues.forms, dialogues.counts.sum(axis=0) - at_start, strict=True))
    first = _mixture(_AT_START, (2, opening), (1, LECTURE_COUNTS), (1, _EACH_FILLER_ONCE))
    later = _mixture(
        _ANYWHERE, (1, inside), (2, LECTURE_COUNTS), (1, TELEPHONE_COUNTS), (1, _EACH_FILLER_ONCE)
    )
    return first.plus(later)
