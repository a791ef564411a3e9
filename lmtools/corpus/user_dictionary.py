"""`--user-dict`: the names and terms that are kept as single words, and the search for them in a line."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lmtools.corpus.normalise import normalise
from lmtools.corpus.source import Source
from lmtools.corpus.spelling.latin import LATIN, caseless
from lmtools.corpus.terms.lists import read_terms
from lmtools.corpus.terms.term import KATAKANA, PARTS_OF_SPEECH, Term
from lmtools.runtime.sources import Input


class Occurrence(NamedTuple):
    """A term in `line[start:stop]`."""

    term: Term
    start: int
    stop: int


@dataclass(frozen=True)
class UserDictionary:
    """The user's terms. A word has one term for each of its readings, and the first is the one assigned in text."""

    terms: tuple[Term, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.terms)

    @classmethod
    def read(cls, path: Input) -> "UserDictionary":
        with Source(path) as source:
            terms = read_terms(source)
        # The entries of one word may differ in case. All take the spelling of the first.
        firsts = {term.key: term for term in reversed(terms)}
        return cls(tuple(dict.fromkeys(term._replace(text=firsts[term.key].text) for term in terms)))

    @classmethod
    def restore(cls, rows: Iterable[Iterable[str]]) -> "UserDictionary":
        """The dictionary whose `terms` a stored file holds. Raises ValueError or TypeError if they are damaged."""
        terms = tuple(Term(*row) for row in rows)
        for term in terms:
            is_one_line = "".join(term).isprintable() and term.text == term.text.strip() != ""
            if not is_one_line or not KATAKANA.fullmatch(term.reading) or term.pos not in PARTS_OF_SPEECH:
                raise ValueError("bad user dictionary")
        return cls(terms)

    @classmethod
    def joined(cls, dictionaries: Iterable["UserDictionary"]) -> "UserDictionary":
        """The union of the dictionaries. Where several have a word, only the first one's readings are kept."""
        terms: list[Term] = []
        for dictionary in dictionaries:
            taken = {term.key for term in terms}
            terms += [term for term in dictionary.terms if term.key not in taken]
        return cls(tuple(terms))

    @cached_property
    def by_text(self) -> dict[str, Term]:
        """The first term of each word, by its spelling with spaces and without.

        A stored term keeps the spelling that its model knows, so it is also listed under its current normalisation.
        """
        found: dict[str, Term] = {}
        for term in reversed(self.terms):
            found |= dict.fromkeys((normalise(term.text) or term.text, term.surface, term.text), term)
        return found

    @cached_property
    def digest(self) -> str:
        """A checksum that is equal for dictionaries that split and read text alike."""
        return hashlib.sha256(repr(sorted(self.by_text.values())).encode()).hexdigest()[:16]

    @cached_property
    def _by_caseless_text(self) -> dict[str, Term]:
        return {caseless(text): term for text, term in self.by_text.items()}

    @cached_property
    def _has_latin(self) -> bool:
        return any(map(LATIN.search, self.by_text))

    @cached_property
    def _lengths_by_initial(self) -> dict[str, list[int]]:
        lengths: dict[str, set[int]] = {}
        for text in self._by_caseless_text:
            lengths.setdefault(text[0], set()).add(len(text))
        return {initial: sorted(found, reverse=True) for initial, found in lengths.items()}

    @cached_property
    def _likely_start(self) -> re.Pattern[str]:
        """A prefilter: matches a term's first character before any term's second. Trying each term is far slower."""
        # NUL keeps a character class from being empty.
        firsts, seconds, single = (
            re.escape("".join(set(characters))) + "\0"
            for characters in (
                self._lengths_by_initial,
                [text[1:2] for text in self._by_caseless_text],
                [text for text in self._by_caseless_text if len(text) == 1],
            )
        )
        return re.compile(f"[{firsts}](?:(?=[{seconds}])|(?<=[{single}]))")

    def occurrences(self, line: str) -> list[Occurrence]:
        """Every occurrence of a term in a normalised line, from left to right, and longest first at each position."""
        found = []
        folded = caseless(line) if self._has_latin and LATIN.search(line) else line
        for initial in self._likely_start.finditer(folded):
            start = initial.start()
            for length in self._lengths_by_initial.get(initial[0], ()):
                stop = start + length
                if stop <= len(line) and folded[start:stop] in self._by_caseless_text:
                    term = self.by_text.get(line[start:stop], self._by_caseless_text[folded[start:stop]])
                    found.append(Occurrence(term, start, stop))
        return found


NO_TERMS = UserDictionary()
