"""`--user-dict`: the names and terms that stay whole. A line has a word, a tab, its katakana, and perhaps its POS."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lmtools.corpus.limits import MAX_WORD_BYTES
from lmtools.corpus.normalise import normalise
from lmtools.corpus.text_file import TextFile
from lmtools.runtime.files import PathLike

# UniDic's, but for symbols. The first is the default.
PARTS_OF_SPEECH = (
    "名詞", "代名詞", "形状詞", "連体詞", "副詞", "接続詞", "感動詞",
    "動詞", "形容詞", "助動詞", "助詞", "接頭辞", "接尾辞",
)  # fmt: skip
_NOUN_CLASSES = ("固有名詞", "普通名詞", "人名", "地名", "組織")
_OTHER_POS_NAMES = {"形容動詞": "形状詞", **dict.fromkeys(_NOUN_CLASSES, "名詞")}
_KATAKANA = re.compile("[ァ-ヺー]+")
_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}
_BETWEEN_NAMES = re.compile(r"[\s・=]")
_HEADINGS = frozenset(("reading", "kana", "katakana", "yomi", "読み", "読み方", "発音"))
_LINE_FORM = "a word, a tab, its katakana, and perhaps a tab and its POS should stand here"


class Term(NamedTuple):
    """`text` is normalised, as corpora are, and may hold spaces. `reading` is in katakana."""

    text: str
    reading: str
    pos: str

    @property
    def surface(self) -> str:
        """The word, which can hold no space."""
        return self.text.replace(" ", "")

    @classmethod
    def parse(cls, word: str, reading: str, pos: str = "") -> "Term":
        """The term of these fields. Raises ValueError with what is wrong with them."""
        text = " ".join(normalise(word).split())
        if not any(map(str.isalnum, text)):
            raise ValueError(f"the word `{word}` has no letter")
        if len(text.encode()) + len("+形状詞".encode()) > MAX_WORD_BYTES:
            raise ValueError(f"the word is too long for a decoder; divide `{word[:20]}…`")
        katakana = _BETWEEN_NAMES.sub("", unicodedata.normalize("NFKC", reading)).translate(_TO_KATAKANA)
        if not _KATAKANA.fullmatch(katakana):
            raise ValueError(f"the reading `{reading}` is not in kana")
        # The finer classes of 名詞-固有名詞-人名 are not used.
        main_pos = re.split("[-,]", pos)[0] or PARTS_OF_SPEECH[0]
        main_pos = _OTHER_POS_NAMES.get(main_pos, main_pos)
        if main_pos not in PARTS_OF_SPEECH:
            raise ValueError(f"the POS `{pos}` is none of {', '.join(PARTS_OF_SPEECH)}")
        return cls(text, katakana, main_pos)


class Occurrence(NamedTuple):
    """A term in `line[start:stop]`."""

    term: Term
    start: int
    stop: int


@dataclass(frozen=True)
class UserDictionary:
    """A word has a term for each of its readings. The first is the one that text is given."""

    terms: tuple[Term, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.terms)

    @classmethod
    def read(cls, path: PathLike) -> "UserDictionary":
        terms: list[Term] = []
        with TextFile(path) as file:
            for number, line in file.filled_lines(comment="# "):
                fields = [field.strip().strip('"') for field in line.strip().split("\t")]
                if len(fields) not in (2, 3):
                    raise file.error(number, _LINE_FORM)
                if not terms and fields[1].lower() in _HEADINGS:
                    continue
                try:
                    terms.append(Term.parse(*fields))
                except ValueError as error:
                    raise file.error(number, f"{error}; {_LINE_FORM}") from None
            if not terms:
                raise file.error(None, f"the dictionary is empty; {_LINE_FORM}")
        return cls(tuple(dict.fromkeys(terms)))

    @classmethod
    def restore(cls, rows: Iterable[Iterable[str]]) -> "UserDictionary":
        """The dictionary whose `terms` a stored file holds. Raises ValueError or TypeError if they are damaged."""
        terms = tuple(Term(*row) for row in rows)
        for text, reading, pos in terms:
            is_one_line = isinstance(text, str) and text.isprintable() and text == text.strip() != ""
            if not is_one_line or not _KATAKANA.fullmatch(reading) or pos not in PARTS_OF_SPEECH:
                raise ValueError("bad user dictionary")
        return cls(terms)

    @classmethod
    def joined(cls, dictionaries: Iterable["UserDictionary"]) -> "UserDictionary":
        """The terms of all. Where several have a word, the first one's readings stand."""
        terms: list[Term] = []
        for dictionary in dictionaries:
            taken = {term.text for term in terms}
            terms += [term for term in dictionary.terms if term.text not in taken]
        return cls(tuple(terms))

    @cached_property
    def by_text(self) -> dict[str, Term]:
        """The first term of each word, which text may have with its spaces or without.

        A stored term keeps the spelling that its model knows, and is found by today's.
        """
        found: dict[str, Term] = {}
        for term in reversed(self.terms):
            found |= dict.fromkeys((normalise(term.text) or term.text, term.surface, term.text), term)
        return found

    @cached_property
    def digest(self) -> str:
        """The same for dictionaries that split and read text alike."""
        return hashlib.sha256(repr(sorted(self.by_text.values())).encode()).hexdigest()[:16]

    @cached_property
    def _lengths_by_initial(self) -> dict[str, list[int]]:
        lengths: dict[str, set[int]] = {}
        for text in self.by_text:
            lengths.setdefault(text[0], set()).add(len(text))
        return {initial: sorted(found, reverse=True) for initial, found in lengths.items()}

    @cached_property
    def _initial(self) -> re.Pattern[str]:
        return re.compile(f"[{re.escape(''.join(self._lengths_by_initial))}]")

    def occurrences(self, line: str) -> Iterator[Occurrence]:
        """Each place in a normalised line at which a word starts, from left to right, the longest word first."""
        for initial in self._initial.finditer(line) if self else ():
            start = initial.start()
            for length in self._lengths_by_initial[initial[0]]:
                stop = start + length
                if stop <= len(line) and line[start:stop] in self.by_text:
                    yield Occurrence(self.by_text[line[start:stop]], start, stop)


NO_TERMS = UserDictionary()
