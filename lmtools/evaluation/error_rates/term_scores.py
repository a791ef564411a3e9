"""How often each listed term occurs in the reference, is recognised correctly, and is recognised falsely."""

import re
import string
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from lmtools.corpus.terms.term import Term
from lmtools.corpus.user_dictionary import Occurrence, UserDictionary
from lmtools.evaluation.error_rates.alignment import DELETION, EPSILON, INSERTION
from lmtools.evaluation.error_rates.lattice import ScoredUnit, texts_of
from lmtools.evaluation.error_rates.matching import AlignedUtterance
from lmtools.evaluation.error_rates.splitting import scored_text
from lmtools.runtime.native import Array
from lmtools.runtime.results import Result
from lmtools.symbols import UNK

_TWO_LETTERS = re.compile("[Ａ-Ｚ]{2}")
_WIDE_CAPITALS = {ord(letter): ord(letter.upper()) + 0xFEE0 for letter in string.ascii_letters}


@dataclass(frozen=True)
class TermScore:
    """One term's counts.

    Attributes:
        term: As the list writes it.
        occurrences: How often the reference has it.
        correct: How many of those the hypothesis has at that place.
        false: How often the hypothesis has it anywhere else.
    """

    term: str
    occurrences: int
    correct: int
    false: int


@dataclass(frozen=True)
class TermScores(Result):
    """The counts of a list's terms, which are found in the characters, whatever the split into words.

    Attributes:
        occurrences: Of all terms, in the reference. Of terms that overlap, the first and then the longest counts.
        correct: How many of those the hypothesis has at their place.
        false: How often the hypothesis has a term anywhere else.
        rows: One for each term of the list, the most often missed first.
    """

    occurrences: int
    correct: int
    false: int
    rows: list[TermScore]


def _terms_in(words: Sequence[ScoredUnit | None], terms: UserDictionary) -> Iterator[Occurrence]:
    """The terms in one side of a character alignment, with their offsets. None starts or ends inside a Latin word."""
    texts = ["\0" if word == UNK else word.translate(_WIDE_CAPITALS) for word in texts_of(words)]
    line, boundaries = "".join(texts), set(accumulate(map(len, texts), initial=0))
    taken_up_to = 0
    for found in terms.occurrences(line):
        cuts = {found.start, found.stop} - boundaries
        if found.start >= taken_up_to and not any(_TWO_LETTERS.match(line, cut - 1) for cut in cuts):
            taken_up_to = found.stop
            yield found


def _moves_of_characters(moves: Array, of_other_side: int) -> list[int]:
    """For each character of one side, the index of its move. `of_other_side` is the move that takes none of them."""
    return list(np.flatnonzero((moves != EPSILON) & (moves != of_other_side)).tolist())


def _count_into(match: AlignedUtterance, terms: UserDictionary, counts: Counter[tuple[str, str]]) -> None:
    path = match.character_path
    ref_moves, hyp_moves = (_moves_of_characters(path.trace.moves, other) for other in (INSERTION, DELETION))
    recognised = list(_terms_in(path.hypothesis_words, terms))
    ends = [hyp_moves[found.stop - 1] for found in recognised]
    paired: set[int] = set()
    for term, start, stop in _terms_in(path.reference_words, terms):
        counts[term.written, "occurrences"] += 1
        # Ties in the alignment may shift a term's first or last character, so an overlap is enough.
        for number in range(bisect_left(ends, ref_moves[start]), len(recognised)):
            if hyp_moves[recognised[number].start] > ref_moves[stop - 1]:
                break
            if recognised[number].term == term and number not in paired:
                paired.add(number)
                counts[term.written, "correct"] += 1
                break
    counts.update(
        (found.term.written, "false") for number, found in enumerate(recognised) if number not in paired
    )


def score_terms(matches: Iterable[AlignedUtterance], listed: UserDictionary) -> TermScores:
    as_scored = {scored_text(term.text): term.written for term in reversed(listed.terms)}
    terms = UserDictionary(
        tuple(Term(text, "", "", written) for text, written in reversed(as_scored.items()) if text)
    )
    counts: Counter[tuple[str, str]] = Counter()
    for match in matches:
        _count_into(match, terms, counts)
    kinds = ("occurrences", "correct", "false")
    rows = [TermScore(term.written, *(counts[term.written, kind] for kind in kinds)) for term in terms.terms]
    rows.sort(key=lambda row: (row.correct - row.occurrences, -row.false, -row.occurrences, row.term))
    occurrences, correct, false = (sum(getattr(row, kind) for row in rows) for kind in kinds)
    return TermScores(occurrences, correct, false, rows)
