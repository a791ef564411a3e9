"""Which filler: P(form | the mora and POS before it), backed off to the overall shares by Witten-Bell.

P(form | c) = (n(c, form) + r(c) P(form)) / (n(c) + r(c)), where r(c) is the number of forms seen after c.
Counts that come from a base model are fractions. A form whose count is below 1 adds only that much to r(c).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lmtools.gaps.features import last_morae
from lmtools.gaps.labels import LabelledGaps
from lmtools.morphology.entries import Entries, Entry
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array


def context_after(entry: Entry) -> str:
    """The context of a filler that follows this word: the word's last mora and its POS."""
    return f"{last_morae(entry, 1)}/{entry.pos}"


def _numbered(entries: Entries, ids: Array, name: Callable[[Entry], str]) -> tuple[list[str], Array]:
    """The sorted names of the entries with these ids, and each id's index among them."""
    used, places = np.unique(ids, return_inverse=True)
    names, numbers = np.unique([name(entries[at]) for at in used], return_inverse=True)
    return names.tolist(), numbers[places]


@dataclass(frozen=True)
class FillerSelection:
    """The model of which filler is said. `counts` (contexts, forms) has how often each followed a context."""

    forms: list[str]
    contexts: list[str]
    counts: Array

    @classmethod
    def train(cls, data: LabelledGaps) -> "FillerSelection":
        entries = data.words.entries
        forms, columns = _numbered(entries, data.filler_ids, lambda entry: entry.surface)
        contexts, rows = _numbered(entries, data.words.ids[data.filler_gaps], context_after)
        counts = np.zeros((len(contexts), len(forms)), np.float64)
        np.add.at(counts, (rows, columns), 1)
        return cls(forms, contexts, counts)

    def scaled(self, total: float) -> "FillerSelection":
        return replace(self, counts=self.counts * (total / self.counts.sum()))

    def plus(self, other: "FillerSelection") -> "FillerSelection":
        forms = sorted({*self.forms, *other.forms})
        contexts = sorted({*self.contexts, *other.contexts})
        counts = np.zeros((len(contexts), len(forms)))
        for part in (self, other):
            rows = [contexts.index(context) for context in part.contexts]
            columns = [forms.index(form) for form in part.forms]
            counts[np.ix_(rows, columns)] += part.counts
        return FillerSelection(forms, contexts, counts)

    @cached_property
    def shares(self) -> Array:
        """P(form | context), with a row for each context and a last row for unseen contexts."""
        overall = self.counts.sum(axis=0) / self.counts.sum()
        distinct_forms = np.minimum(self.counts, 1).sum(axis=1)[:, None]
        seen = (self.counts + distinct_forms * overall) / (self.counts.sum(axis=1)[:, None] + distinct_forms)
        return np.vstack([seen, overall])

    @cached_property
    def _rows(self) -> Memo[str, int]:
        numbers = {context: row for row, context in enumerate(self.contexts)}
        return Memo(lambda line: numbers.get(context_after(Entry.parse(line)), len(numbers)))

    def rows(self, entries: Entries) -> Array:
        """The row of `shares` for the context after each entry."""
        return self._rows.array(entries.lines)

    def draw(self, rows: Array, uniform: Array) -> Array:
        """The index of a form for each of these rows of `shares`, drawn with a `uniform` number in [0, 1)."""
        # Row r's running sums lie between r and r + 1, so one search serves all rows.
        running_sums = np.minimum(np.cumsum(self.shares, axis=1), 1)
        thresholds = running_sums + np.arange(len(self.shares))[:, None]
        places = np.searchsorted(thresholds.ravel(), rows + uniform, side="right")
        found = places - rows * len(self.forms)
        return np.asarray(np.clip(found, 0, len(self.forms) - 1))
