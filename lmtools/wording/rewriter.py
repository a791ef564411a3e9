"""Applying the rules. Each choice is drawn from the seed and the word's position in the corpus."""

import pickle
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from lmtools.morphology.entries import Entries, Entry
from lmtools.morphology.words import BRACKET_END, OPENING, SENTENCE_END, START, Words
from lmtools.runtime.draws import uniform_at
from lmtools.runtime.native import HASH_MULTIPLIER, Array
from lmtools.wording.asides import bracket_texts, with_asides_last, without_asides
from lmtools.wording.conjugation import conjugate, form_of
from lmtools.wording.pattern_search import Matcher, WordTests, written_gaps
from lmtools.wording.rules import Alternative, OutputWord, Passes, Pattern, Rule, word_rules

_NO_SUCH_FORM = -1
# Once the asides are moved, this flag is free. It then marks the words that a (fixed) rule protects.
_FIXED = np.uint8(BRACKET_END)


class _WordTypes:
    """A shard's word types, to which those that the rules produce are added."""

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
    """At each of `starts`, `length` words are replaced by the corresponding row of `ids`."""

    starts: Array
    length: int
    ids: Array


def _output_ids(output: OutputWord, targets: Array, types: _WordTypes) -> Array:
    """The ids of an output word for each match, whose ids are a row of `targets`. A て or た form has two columns."""
    if output.form is None:
        if isinstance(output.word, Entry):
            return np.full((len(targets), 1), types.id_of(output.word))
        return targets[:, [output.word]]
    sources, rows = np.unique(targets[:, output.source], return_inverse=True)
    ids = np.full((len(sources), output.width), _NO_SUCH_FORM)
    for row, source in enumerate(map(types.entry, sources.tolist())):
        base = output.word if isinstance(output.word, Entry) else source
        words = conjugate(base, output.form if isinstance(output.form, str) else form_of(source))
        if words:
            ids[row] = [types.id_of(word) for word in words]
    return np.asarray(ids[rows])


def _edit(alternative: Alternative, starts: Array, length: int, ids: Array, types: _WordTypes) -> _Edit:
    """The edit that puts an alternative at `starts`. It skips the matches where a word lacks the required form."""
    targets = ids[starts[:, None] + np.arange(length)]
    columns = [_output_ids(output, targets, types) for output in alternative.outputs]
    new_ids = np.hstack([targets[:, :0], *columns])
    is_possible = (new_ids != _NO_SUCH_FORM).all(axis=1)
    return _Edit(starts[is_possible], length, new_ids[is_possible])


def _claim(starts: Array, length: int, taken: Array) -> Array:
    """The starts of the matches that overlap no `taken` word and no earlier match. Marks their words as taken."""
    for offset in range(length):
        starts = starts[~taken[starts + offset]]
    starts = starts[np.diff(starts, prepend=-length) >= length]
    for offset in range(length):
        taken[starts + offset] = True
    return starts


def _spliced(words: Words, draw_keys: Array, edits: Sequence[_Edit]) -> tuple[Words, Array]:
    """The words and their draw keys after the edits.

    New words are inserted before the old ones are dropped, so that the last new word inherits the punctuation.
    """
    keep = np.ones(len(words), bool)
    for edit in edits:
        keep[edit.starts[:, None] + np.arange(edit.length)] = False
    positions = np.concatenate([np.repeat(edit.starts, edit.ids.shape[1]) for edit in edits])
    new_ids = np.concatenate([edit.ids.ravel() for edit in edits])
    columns = np.concatenate([np.tile(np.arange(edit.ids.shape[1]), len(edit.starts)) for edit in edits])
    new_keys = draw_keys[positions] * HASH_MULTIPLIER + columns.astype(np.uint64)

    order = np.argsort(positions, kind="stable")
    positions = positions[order]
    words, origins = words.inserting(positions, new_ids[order], 0, 0).keeping(
        np.insert(keep, positions, True)
    )
    return words, np.insert(draw_keys, positions, new_keys[order]).take(origins)


class _ShardRewriter:
    """One shard's words as the passes change them. `matched` has the keys of the rules that have matched.

    A word's draw key selects its random numbers. It is the position in the corpus, or a hash of one for a new word.
    """

    def __init__(self, words: Words, first_position: int, tests: WordTests, seed: int) -> None:
        self._tests = tests
        self._seed = seed
        self._types = _WordTypes(words.entries)
        self._table = tests.table([])
        self.matched: set[str] = set()
        # If the shard continues a document, a temporary 。 lets rules see that it starts a sentence.
        self._lead = int(len(words) > 0 and words.ids[0] != START)
        if self._lead:
            words = words.inserting(np.array([0]), self._types.id_of(Entry("。")), SENTENCE_END, 0)
        self._words = replace(words, flags=words.flags.copy())
        self._draw_keys = (np.arange(len(words)) + first_position - self._lead).astype(np.uint64)

    def _draws(self, rule: Rule, positions: Array) -> Array:
        """A uniform random number for each position, independent of those of other rules and of fillers."""
        return uniform_at(self._draw_keys[positions], self._seed ^ zlib.crc32(rule.name.encode()) << 20)

    def drop_asides(self, rules: Sequence[tuple[Rule, re.Pattern[str]]]) -> None:
        """Drop from each bracket the longest start of its content that a rule matches."""
        openings = np.flatnonzero(self._words.flags & OPENING)
        brackets = {opening: list(bracket_texts(self._words, opening)) for opening in openings.tolist()}
        ends: dict[int, int] = {}
        for rule, pattern in rules:
            rate = sum(alternative.rate for alternative in rule.alternatives)
            for opening in openings[self._draws(rule, openings) < rate].tolist():
                for end, text in brackets[opening]:
                    if pattern.fullmatch(text):
                        self.matched.add(rule.key)
                        ends[opening] = max(end, ends.get(opening, 0))
        if ends:
            self._words, origins = without_asides(self._words, list(ends.items()))
            self._draw_keys = self._draw_keys.take(origins)

    def move_asides(self) -> None:
        words, origins = with_asides_last(self._words)
        self._words = replace(words, flags=words.flags & ~_FIXED)
        self._draw_keys = self._draw_keys.take(origins)

    def _edits(self, rule: Rule, starts: Array, length: int) -> Iterator[_Edit]:
        cumulative = np.cumsum([alternative.rate for alternative in rule.alternatives])
        choices = np.searchsorted(cumulative, self._draws(rule, starts), side="right")
        for number, alternative in enumerate(rule.alternatives):
            chosen = starts[choices == number]
            if len(chosen):
                yield _edit(alternative, chosen, length, self._words.ids, self._types)

    def replace_words(self, rules: Sequence[tuple[Rule, Pattern]]) -> None:
        new_types = self._types.lines[len(self._table) :]
        self._table = np.vstack([self._table, self._tests.table(new_types)])
        patterns = [pattern for _, pattern in rules]
        matcher = Matcher(patterns, self._tests, self._table, self._words.ids, written_gaps(self._words))
        taken = np.arange(len(self._words)) < self._lead
        edits: list[_Edit] = []
        flags = self._words.flags
        for rule, pattern in rules:
            if rule.is_fixed:
                flags[matcher.find_with_endings(pattern)] |= _FIXED
                continue
            starts = matcher.find(pattern)
            if rule.is_bundled:
                for offset in range(len(pattern.target)):
                    # _FIXED is the highest bit, so this keeps the words without it.
                    starts = starts[flags[starts + offset] < _FIXED]
            starts = _claim(starts, len(pattern.target), taken)
            if len(starts):
                self.matched.add(rule.key)
                edits += self._edits(rule, starts, len(pattern.target))
        if edits:
            words, self._draw_keys = _spliced(self._words, self._draw_keys, edits)
            self._words = replace(words, entries=Entries("\n".join(self._types.lines)))

    def finish(self) -> Words:
        words = self._words
        own = slice(self._lead, None)
        return Words(words.entries, words.ids[own], words.flags[own] & ~_FIXED, words.pauses[own])


class Rewriter:
    """Rewrites shards by a set of rules and a seed. One instance serves any number of shards and threads."""

    def __init__(self, passes: Passes, seed: int) -> None:
        self.passes = passes
        self._seed = seed
        self._tests = WordTests(pattern for rules in passes for _, pattern in word_rules(rules))

    def __reduce__(self) -> tuple[Callable[[bytes], "Rewriter"], tuple[bytes]]:
        """Pickle only the rules and the seed, without the cached results of word tests."""
        return _rewriter_of, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((self.passes, self._seed))

    def rewrite(self, words: Words, first_position: int = 0) -> tuple[Words, set[str]]:
        """The words as they might be spoken, and the keys of the rules that matched.

        `words` must have been analysed in context, since rules test their conjugation.
        """
        shard = _ShardRewriter(words, first_position, self._tests, self._seed)
        for rules in self.passes:
            bracket_rules = [(rule, rule.pattern) for rule in rules if isinstance(rule.pattern, re.Pattern)]
            if bracket_rules:
                shard.drop_asides(bracket_rules)
        shard.move_asides()
        for rules in self.passes:
            if word_rules(rules):
                shard.replace_words(word_rules(rules))
        return shard.finish(), shard.matched


@lru_cache(maxsize=1)
def _rewriter_of(pickled: bytes) -> Rewriter:
    """Unpickle a rewriter. It is cached so that a worker keeps the results of word tests from task to task."""
    return Rewriter(*pickle.loads(pickled))
