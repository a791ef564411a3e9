"""Applying the rules. Each choice is drawn from the seed and the word's place in the corpus."""

import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lmtools.morphology.entries import Entries, Entry
from lmtools.morphology.words import OPENING, SENTENCE_END, START, Words
from lmtools.runtime.draws import uniform_at
from lmtools.runtime.native import HASH_MULTIPLIER, Array
from lmtools.wording.asides import without_asides
from lmtools.wording.conjugation import conjugate, form_of
from lmtools.wording.matching import Matcher, WordTests, written_gaps
from lmtools.wording.rules import Alternative, Output, Passes, Pattern, Rule

_NO_SUCH_FORM = -1


class _Types:
    """A shard's word types, which gain those that the rules make."""

    def __init__(self, entries: Entries) -> None:
        self.lines = list(entries.lines)
        self._added: dict[Entry, int] = {}

    def entry(self, word_id: int) -> Entry:
        return Entry.parse(self.lines[word_id])

    def id_of(self, entry: Entry) -> int:
        if entry not in self._added:
            self._added[entry] = len(self.lines)
            self.lines.append(entry.line)
        return self._added[entry]


@dataclass(frozen=True)
class _Edit:
    """At each of `starts`, `length` words give way to that row of `ids`."""

    starts: Array
    length: int
    ids: Array


def _output_words(output: Output, source: Entry) -> tuple[Entry, ...] | None:
    """`source` is the word of the target that the output copies, or takes its form from."""
    word = output.word if isinstance(output.word, Entry) else source
    return conjugate(word, output.form if isinstance(output.form, str) else form_of(source))


def _output_ids(output: Output, targets: Array, types: _Types) -> Array:
    """A row of ids for each row of `targets`. The form that ends in て or た takes two columns."""
    if output.form is None:
        if isinstance(output.word, Entry):
            return np.full((len(targets), 1), types.id_of(output.word))
        return targets[:, [output.word]]
    sources, rows = np.unique(targets[:, output.source], return_inverse=True)
    ids = np.full((len(sources), output.width), _NO_SUCH_FORM)
    for row, source in enumerate(sources.tolist()):
        words = _output_words(output, types.entry(source))
        if words:
            ids[row] = [types.id_of(word) for word in words]
    return np.asarray(ids[rows])


def _edit(alternative: Alternative, starts: Array, length: int, ids: Array, types: _Types) -> _Edit:
    """A word that lacks the form stays as it was written."""
    targets = ids[starts[:, None] + np.arange(length)]
    columns = [_output_ids(output, targets, types) for output in alternative.outputs]
    new_ids = np.hstack([targets[:, :0], *columns])
    is_possible = (new_ids != _NO_SUCH_FORM).all(axis=1)
    return _Edit(starts[is_possible], length, new_ids[is_possible])


def _claim(starts: Array, length: int, taken: Array) -> Array:
    """The matches whose words no earlier one has taken. They take theirs."""
    for offset in range(length):
        starts = starts[~taken[starts + offset]]
    starts = starts[np.diff(starts, prepend=-length) >= length]
    for offset in range(length):
        taken[starts + offset] = True
    return starts


def _spliced(words: Words, places: Array, edits: Sequence[_Edit]) -> tuple[Words, Array]:
    """The new words go before the old, whose punctuation then joins the last of them as they are dropped."""
    keep = np.ones(len(words), bool)
    for edit in edits:
        keep[edit.starts[:, None] + np.arange(edit.length)] = False
    positions = np.concatenate([np.repeat(edit.starts, edit.ids.shape[1]) for edit in edits])
    new_ids = np.concatenate([edit.ids.ravel() for edit in edits])
    columns = np.concatenate([np.tile(np.arange(edit.ids.shape[1]), len(edit.starts)) for edit in edits])
    new_places = places[positions] * HASH_MULTIPLIER + columns.astype(np.uint64)

    order = np.argsort(positions, kind="stable")
    positions = positions[order]
    words, origins = words.inserting(positions, new_ids[order], 0, 0).keeping(
        np.insert(keep, positions, True)
    )
    return words, np.insert(places, positions, new_places[order]).take(origins)


class Rewriter:
    """Rules with their rates, and the seed. One serves any number of shards and threads."""

    def __init__(self, passes: Passes, seed: int) -> None:
        self._passes = passes
        self._seed = seed
        patterns = [rule.pattern for rules in passes for rule in rules]
        self._tests = WordTests(pattern for pattern in patterns if isinstance(pattern, Pattern))

    def __reduce__(self) -> tuple[type, tuple[Passes, int]]:
        """A cluster's workers get the rules, and not what is remembered of word types."""
        return Rewriter, (self._passes, self._seed)

    def _draws(self, name: str, places: Array) -> Array:
        """Each rule has numbers of its own, unrelated to those of other rules and of fillers."""
        return uniform_at(places, self._seed ^ zlib.crc32(name.encode()) << 20)

    def _drop_asides(self, rules: Sequence[Rule], words: Words, places: Array) -> tuple[Words, Array]:
        patterns = [
            (rule.pattern, sum(alternative.rate for alternative in rule.alternatives))
            for rule in rules
            if isinstance(rule.pattern, re.Pattern)
        ]
        if not patterns:
            return words, places
        draws = self._draws(rules[0].name, places[words.flags & OPENING != 0])
        words, origins = without_asides(words, patterns, draws)
        return words, places.take(origins)

    def _edits(
        self, rules: Sequence[Rule], table: Array, words: Words, places: Array, types: _Types
    ) -> Iterator[_Edit]:
        patterns = [rule.pattern for rule in rules if isinstance(rule.pattern, Pattern)]
        if not patterns:
            return
        matcher = Matcher(patterns, self._tests, table, words.ids, written_gaps(words))
        taken = np.zeros(len(words), bool)
        for rule in rules:
            if isinstance(rule.pattern, Pattern):
                length = len(rule.pattern.target)
                starts = _claim(matcher.find(rule.pattern), length, taken)
                ladder = np.cumsum([alternative.rate for alternative in rule.alternatives])
                choices = np.searchsorted(ladder, self._draws(rule.name, places[starts]), side="right")
                for number in np.unique(choices[choices < len(ladder)]).tolist():
                    yield _edit(
                        rule.alternatives[number], starts[choices == number], length, words.ids, types
                    )

    def rewrite(self, words: Words, first_position: int = 0) -> Words:
        """The words as they might be said. `first_position` is where they start in the corpus."""
        places = np.arange(first_position, first_position + len(words)).astype(np.uint64)
        # A shard that continues a document starts with a sentence, which rules must be able to see.
        continues = len(words) > 0 and words.ids[0] != START
        types = _Types(words.entries)
        if continues:
            words = words.inserting(np.array([0]), types.id_of(Entry("。")), SENTENCE_END, 0)
            places = np.insert(places, 0, 0)

        table = self._tests.table(types.lines)
        for rules in self._passes:
            words, places = self._drop_asides(rules, words, places)
            edits = list(self._edits(rules, table, words, places, types))
            if edits:
                words, places = _spliced(words, places, edits)
                words = replace(words, entries=Entries("\n".join(types.lines)))
                table = np.vstack([table, self._tests.table(types.lines[len(table) :])])
        own = slice(1 if continues else 0, None)
        return Words(words.entries, words.ids[own], words.flags[own], words.pauses[own])
