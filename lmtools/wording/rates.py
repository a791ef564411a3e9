"""Learning from transcripts how often speakers choose each alternative of a rule.

Each alternative, and the written form, is counted in the speech. With n_a matches of alternative a, n of all
together, and the prior rate p_a, the new rate is (n_a + k p_a) / (n + k).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lmtools.morphology.entries import Entry
from lmtools.morphology.words import COMMA, LONG_PAUSE, SENTENCE_END, START, Words
from lmtools.runtime.native import Array
from lmtools.wording.conjugation import ENDINGS
from lmtools.wording.pattern_search import BREAK, Matcher, WordTests, written_gaps
from lmtools.wording.rules import Alternative, OutputWord, Passes, Pattern, Rates, Rule, Slot, WordTest

# k: the number of matches that the prior rates are worth.
PRIOR_COUNT = 20.0


def _is_form(tag: str) -> bool:
    return tag.partition("-")[0].endswith("形")


def _in_form(test: WordTest, form: str) -> WordTest:
    unidic_form = "連用形" if form == "音便形" or form in ENDINGS else form
    needs = [tags for tags in test.needs if not any(_is_form(tag) or tag[0] == '"' for tag in tags)]
    refuses = frozenset(tag for tag in test.refuses if not _is_form(tag))
    # MeCab tells these two apart by the punctuation, which speech lacks.
    forms = {"終止形", "連体形"} if form in ("終止形", "連体形") else {unidic_form}
    return WordTest((*needs, frozenset(forms)), refuses)


def _spelled(*surfaces: str) -> WordTest:
    return WordTest((frozenset(f'"{surface}' for surface in surfaces),))


def _tests_of(output: OutputWord, pattern: Pattern) -> Iterator[WordTest]:
    if not isinstance(output.word, Entry):
        test = pattern.target[output.word].word
    elif output.form is None:
        test = _spelled(output.word.surface)
    else:
        test = WordTest((frozenset([f"={output.word.grammar.base}"]), frozenset([output.word.pos])))
    if isinstance(output.form, str):
        yield _in_form(test, output.form)
        if output.form in ENDINGS:
            yield _spelled(*ENDINGS[output.form])
    else:
        yield test


def _spoken_pattern(alternative: Alternative, pattern: Pattern) -> Pattern:
    """The pattern that finds this alternative where it has been chosen."""
    slots = [Slot(test) for output in alternative.outputs for test in _tests_of(output, pattern)]
    slots[-1] = replace(slots[-1], gap=pattern.target[-1].gap)
    return replace(pattern, target=tuple(slots))


def _spoken_gaps(words: Words) -> Array:
    """The state of each gap of a transcript, where a pause counts as a comma.

    A sentence ends at a long pause, at a pause after a 終止形 or a final particle, and between those two.
    """
    entries = list(words.entries)
    is_particle = np.array([entry.grammar.kind == "終助詞" for entry in entries])[words.ids]
    is_final = np.array([entry.grammar.form.startswith("終止形") for entry in entries])[words.ids]
    paused = words.pauses >= 0.5
    gaps = written_gaps(words)
    gaps[words.flags & LONG_PAUSE != 0] |= SENTENCE_END
    # Speakers pause anywhere, so only a certain end breaks a pattern.
    gaps = np.where(gaps & SENTENCE_END, gaps | BREAK, gaps & ~np.uint8(BREAK))
    gaps[paused & (words.ids != START)] |= COMMA
    before_particle = np.append(is_particle[1:], False) & ~is_particle
    gaps[(is_final | is_particle) & paused | is_final & before_particle] |= SENTENCE_END
    return gaps


def _match_counts(matcher: Matcher, patterns: list[Pattern]) -> Array:
    """The number of matches of each pattern. Where several start at one word, only the longest counts."""
    counts = np.zeros(len(patterns))
    counted = np.empty(0, np.int64)
    for number in sorted(range(len(patterns)), key=lambda number: -len(patterns[number].target)):
        starts = np.setdiff1d(matcher.find(patterns[number]), counted)
        counts[number] = len(starts)
        counted = np.union1d(counted, starts)
    return counts


def _choices(rule: Rule) -> list[Pattern]:
    """The pattern of each alternative, then of the written form. Empty if the rule deletes, which leaves no trace."""
    pattern = rule.pattern
    if not isinstance(pattern, Pattern) or not all(alternative.outputs for alternative in rule.alternatives):
        return []
    return [*(_spoken_pattern(alternative, pattern) for alternative in rule.alternatives), pattern]


def learn_rates(speech: Words, passes: Passes, prior_count: float = PRIOR_COUNT) -> Rates:
    """The rate of each alternative in `speech`, smoothed toward the rule's own with the weight `prior_count`."""
    words, _ = speech.without_fillers()
    rules = [rule for rules in passes for rule in rules if rule.alternatives]
    choices = [_choices(rule) for rule in rules]
    patterns = [pattern for rule_patterns in choices for pattern in rule_patterns]
    tests = WordTests(patterns)
    matcher = Matcher(patterns, tests, tests.table(words.entries.lines), words.ids, _spoken_gaps(words))
    rates = {}
    for rule, rule_patterns in zip(rules, choices, strict=True):
        counts = _match_counts(matcher, rule_patterns) if rule_patterns else np.zeros(len(rule.alternatives))
        rates[rule.key] = {
            alternative.text: float((found + prior_count * alternative.rate) / (counts.sum() + prior_count))
            for alternative, found in zip(rule.alternatives, counts, strict=False)
        }
    return rates
