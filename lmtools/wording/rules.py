"""The parsed form of the rewriting rules. docs/reference/rules.md describes how they are written."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from lmtools.morphology.entries import Entry
from lmtools.wording.conjugation import ENDINGS

# For each rule's key, the probability of each alternative by its text. The rest is that of the written form.
Rates = Mapping[str, Mapping[str, float]]
# The punctuation that a pattern requires after a word: "joined" is none, and "clause" is a comma or none.
GapTest = Literal["joined", "comma", "clause", "end", "any"]


def tags_of(entry: Entry) -> set[str]:
    """The tags that rules can test a word for: `"` + surface, `=` + base form or lemma, POS and conjugation.

    A tag with a hyphen also gives its first part: 五段-カ行 is also 五段, and 連用形-一般 is also 連用形.
    """
    grammar = entry.grammar
    tags = {
        f'"{entry.surface}',
        f"={grammar.base}",
        f"={grammar.lemma}",
        entry.pos,
        grammar.kind,
        grammar.subkind,
    }
    for tag in (grammar.conjugation, grammar.form):
        tags |= {tag, tag.partition("-")[0]}
    return tags


@dataclass(frozen=True)
class WordTest:
    """A word passes if it has a tag of each set in `needs`, and none of `refuses`."""

    needs: tuple[frozenset[str], ...] = ()
    refuses: frozenset[str] = frozenset()

    def passes(self, tags: set[str] | frozenset[str]) -> bool:
        return self.refuses.isdisjoint(tags) and not any(choices.isdisjoint(tags) for choices in self.needs)


@dataclass(frozen=True)
class Slot:
    """One position of a pattern: the test of a word, and that of the gap after it."""

    word: WordTest
    gap: GapTest = "joined"


@dataclass(frozen=True)
class Pattern:
    """The words that a rule replaces, `target`, with the context that must come `before` and `after` them.

    The word that precedes all these must fail `not_preceded_by`, and the word that follows them `not_followed_by`.
    """

    target: tuple[Slot, ...]
    before: tuple[Slot, ...] = ()
    after: tuple[Slot, ...] = ()
    not_preceded_by: WordTest | None = None
    not_followed_by: WordTest | None = None

    @property
    def slots(self) -> tuple[Slot, ...]:
        return self.before + self.target + self.after

    def tests(self) -> Iterator[WordTest]:
        yield from (slot.word for slot in self.slots)
        yield from (test for test in (self.not_preceded_by, self.not_followed_by) if test is not None)


@dataclass(frozen=True)
class OutputWord:
    """A word of an alternative: a new entry, or the index of a word of the target.

    `form` names a conjugation form, or is the index of the target's word whose form it takes. None changes nothing.
    """

    word: Entry | int
    form: str | int | None = None

    @property
    def source(self) -> int:
        """The index of the target's word that this one copies or takes its form from; 0 if there is none."""
        numbers = [number for number in (self.word, self.form) if isinstance(number, int)]
        return numbers[0] if numbers else 0

    @property
    def width(self) -> int:
        return 2 if self.form in ENDINGS else 1


@dataclass(frozen=True)
class Alternative:
    text: str
    rate: float
    outputs: tuple[OutputWord, ...]


@dataclass(frozen=True)
class Rule:
    """A pattern and its alternatives. A user's rule of the same `name` replaces it; gap models store rates by `key`.

    A regular expression as the pattern matches a word and the start of the bracket after it.
    A rule that `is_fixed` has no alternatives, and protects its words from the bundled rules below it, in all passes.
    """

    name: str
    key: str
    pattern: Pattern | re.Pattern[str]
    alternatives: tuple[Alternative, ...]
    is_fixed: bool = False

    @property
    def is_bundled(self) -> bool:
        return self.key == self.name

    def with_rates(self, rates: Rates) -> "Rule":
        """The rule with these rates. An alternative that has none keeps its own; a sum above 1 is scaled down to 1."""
        known = rates.get(self.key, {})
        chances = [known.get(alternative.text, alternative.rate) for alternative in self.alternatives]
        total = max(sum(chances), 1)
        pairs = zip(self.alternatives, chances, strict=True)
        return replace(
            self, alternatives=tuple(replace(option, rate=chance / total) for option, chance in pairs)
        )


# Each pass works on what the one before left. Within it, the first rule that matches a word takes it.
Passes = Sequence[Sequence[Rule]]


def with_rates(passes: Passes, rates: Rates) -> Passes:
    return [[rule.with_rates(rates) for rule in rules] for rules in passes]


def word_rules(rules: Sequence[Rule]) -> list[tuple[Rule, Pattern]]:
    """The rules that match words and not brackets, each with its pattern."""
    return [(rule, rule.pattern) for rule in rules if isinstance(rule.pattern, Pattern)]
