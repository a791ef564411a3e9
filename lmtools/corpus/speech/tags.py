"""A parser of CSJ-style transcript tags. They nest, occur inside words and span lines, so it keeps a stack."""

import re
import string
from dataclasses import dataclass, field
from typing import NamedTuple

from lmtools.corpus.document import LONG_PAUSE_MARK, PAUSE_MARK, UNKNOWN_MARK, Mark, Part
from lmtools.corpus.limits import MAX_TAG_DEPTH
from lmtools.corpus.normalise import normalise_filler
from lmtools.corpus.source import Source

MIN_PAUSE_SECONDS = 0.2
LONG_PAUSE_SECONDS = 1.0

_TO_HALF_WIDTH = str.maketrans(
    {chr(ord(narrow) + 0xFEE0): narrow for narrow in "()|<>{};,?:." + string.digits + string.ascii_letters}
)
_SYMBOL = re.compile(
    r"""
    (?=[<(){}|;,]) (?:                              # skips plain text quickly
      (?P<pause> <sp> | \(P\) | <P(?::[0-9.]+-[0-9.]+)?> | \(\.\) )
    | \( (?P<seconds> [0-9]{1,4}\.[0-9]{1,6} ) \)   # a timed silence, (0.400)
    | (?P<unknown> <unk> | <UNK> )
    | (?P<marker> </?s> )
    | (?P<event> <[^<>()|\s]{1,20}> | \(L[\s◇]*\) )  # <笑>, and CEJC's laughter
    | \( (?P<tag>
          D2
        | [A-Z](?![A-Za-z]) | [A-Z](?=\s)           # one capital, not the start of a word
        | [?笑泣咳](?![)])\s                        # (笑 with the words that it covers
        | [?]
        | [笑泣咳](?=[)])                           # (笑) alone
      ) \s?
    | (?P<sign> [(){}|;,] )
    )
    """,
    re.VERBOSE,
)
# The start of a tag, in half or full width, which shows that a text is tagged.
TAG_START = re.compile(
    r"""
      [(（] (?:
          [FＦ][\s\u3041-\u30ff]    # a filler, before a space or kana
        | [DＤ][2２]?\s             # a fragment
        | [PＰ][)）]                # a pause
        | [?？RＲAWKMOXL]\s
      )
    | <P:                           # a pause with its times
    | \(\d\.\d{3}\)                 # a pause with its length
    """,
    re.VERBOSE,
)
FILLER_TAG = re.compile(r"[(（][FＦ](?![A-Za-z)）])")
_EVENT = r"[<＜](?!unk>|UNK>)[^<>＜＞()|\s]{1,30}[>＞]|[(（][LＬ][\s◇]*[)）]"
_EVENTS = re.compile(rf"(?:\s*(?:{_EVENT}))+[\s。]*")
_RESPONSE = re.compile("(?:はー?い|うん|ええ|いい?え|いや|そう(?:だ|です)?(?:ねー?)?)+")
_MASK = re.compile("[×✕○〇◯＊*]")
_LETTER = re.compile("[A-Za-zＡ-Ｚａ-ｚΑ-ω]")
_DIGIT = re.compile(r"\d")
_KANJI_NUMERAL = re.compile("[〇零一二三四五六七八九十百千万]")
_DECIMAL_POINT = str.maketrans("．.", "点点")
_PLAIN_BRACKET = "("


class _Choice(NamedTuple):
    """For a tag that holds alternatives: the characters that separate them, and the index of the one to keep."""

    separators: str
    kept: int


_NO_CHOICE = _Choice("", 0)
_CHOICES = {
    "?": _Choice(",", 0),
    "A": _Choice(";", 0),
    "{": _Choice("|", 0),
    **dict.fromkeys("BGKWY", _Choice(";|", 1)),
}


def pause_of(seconds: float) -> Mark | None:
    """The pause mark for a silence of this length, or None. It is rounded, so that 1.2 - 1.0 counts as 200 ms."""
    seconds = round(seconds, 6)
    if seconds < MIN_PAUSE_SECONDS:
        return None
    return PAUSE_MARK if seconds < LONG_PAUSE_SECONDS else LONG_PAUSE_MARK


def is_response(form: str) -> bool:
    """Whether this is はい, うん or the like. These are ordinary words, even where a corpus tags them as fillers."""
    return _RESPONSE.fullmatch(form) is not None


@dataclass
class _OpenTag:
    name: str
    line: int | None
    alternatives: list[list[Part]] = field(default_factory=lambda: [[]])


def _text_and_marks(parts: list[Part]) -> tuple[str, list[Part]]:
    text = "".join(part for part in parts if isinstance(part, str))
    marks: list[Part] = [part for part in parts if isinstance(part, Mark)]
    return text, marks


def _letters_or_number(spoken: list[Part], written: list[Part]) -> list[Part]:
    """The side of `(A spoken;written)` to keep: the written one for letters, and the spoken one for a number."""
    spoken_text, _ = _text_and_marks(spoken)
    written_text, _ = _text_and_marks(written)
    has_unit = _DIGIT.search(written_text) and _KANJI_NUMERAL.search(spoken_text)
    if _LETTER.search(written_text) and not has_unit:
        return written
    return [part.translate(_DECIMAL_POINT) if isinstance(part, str) else part for part in spoken]


def merged_parts(parts: list[Part]) -> tuple[Part, ...]:
    """The parts with neighbouring texts joined, and empty texts left out."""
    joined: list[Part] = []
    texts: list[str] = []
    for part in parts:
        if isinstance(part, str):
            texts.append(part)
        else:
            joined += ["".join(texts), part]
            texts = []
    joined.append("".join(texts))
    return tuple(part for part in joined if part != "")


class TagParser:
    """Turns tagged text into text and marks. Call `feed` for each line or segment, and `finish` at a document's end."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._stack = [_OpenTag("", 0)]

    @property
    def inside_tag(self) -> bool:
        return any(tag.name != _PLAIN_BRACKET for tag in self._stack[1:])

    @staticmethod
    def is_only_events(text: str) -> bool:
        return _EVENTS.fullmatch(text) is not None

    def add(self, part: Part) -> None:
        """Add text or a mark that needs no parsing."""
        self._stack[-1].alternatives[-1].append(part)

    def feed(self, text: str, line: int | None) -> None:
        # Match on a half-width copy of the same length, so that the text itself stays as it was written.
        position = 0
        for symbol in _SYMBOL.finditer(text.translate(_TO_HALF_WIDTH)):
            self.add(text[position : symbol.start()])
            position = symbol.end()
            self._take(symbol, line)
        self.add(text[position:])

    def _take(self, symbol: re.Match[str], line: int | None) -> None:
        if symbol["pause"]:
            self.add(PAUSE_MARK)
        elif symbol["seconds"]:
            self.add(pause_of(float(symbol["seconds"])) or "")
        elif symbol["unknown"]:
            self.add(UNKNOWN_MARK)
        elif symbol["event"]:
            self._source.dropped.add("events such as <笑>", symbol[0])
        elif symbol["tag"]:
            self._open(symbol["tag"].strip(), line)
        elif symbol["sign"]:
            self._sign(symbol["sign"], line)

    def _sign(self, sign: str, line: int | None) -> None:
        top = self._stack[-1]
        closing = "}" if top.name == "{" else ")"
        if sign in "({":
            self._open(sign, line)
        elif sign == closing and len(self._stack) > 1:
            self._close()
        elif sign in _CHOICES.get(top.name, _NO_CHOICE).separators:
            top.alternatives.append([])
        else:
            self.add(PAUSE_MARK if sign == "|" else sign)

    def _open(self, name: str, line: int | None) -> None:
        if len(self._stack) > MAX_TAG_DEPTH:
            message = f"brackets nest more than {MAX_TAG_DEPTH} deep; close them, or use --format text"
            raise self._source.error(line, message)
        self._stack.append(_OpenTag(name, line))

    def _close(self) -> None:
        tag = self._stack.pop()
        kept = _CHOICES.get(tag.name, _NO_CHOICE).kept
        parts = tag.alternatives[min(kept, len(tag.alternatives) - 1)]
        if tag.name == "A" and len(tag.alternatives) > 1:
            parts = _letters_or_number(*tag.alternatives[:2])
        self._stack[-1].alternatives[-1].extend(self._interpret(tag.name, parts))

    def _interpret(self, name: str, parts: list[Part]) -> list[Part]:
        """The parts that replace a closed tag, given its name and its content."""
        text, marks = _text_and_marks(parts)
        if name == "F":
            form = normalise_filler(text)
            if is_response(form):
                return parts
            filler = Mark("filler", form) if form else ""
            return [filler, *marks]
        if name in ("D", "D2"):
            self._source.dropped.add("fragments, (D x)", text)
            return [mark for mark in marks if mark in (PAUSE_MARK, LONG_PAUSE_MARK)]
        if name == "R" and _MASK.search(text):
            return [UNKNOWN_MARK, *marks]
        if name == "?" and not text.strip() and not marks:
            self._source.dropped.add("inaudible stretches, (?)")
        if name == _PLAIN_BRACKET:
            return ["(", *parts, ")"]
        is_letter = len(name) == 1 and name.isascii() and name.isalpha()
        if is_letter and len(parts) <= 1 and not text:
            # (A) labels an item; it is no tag.
            return [f"({name})"]
        return parts

    def finish(self) -> tuple[Part, ...]:
        """The parts so far, with neighbouring text joined. The parser is then ready for the next document."""
        while len(self._stack) > 1:
            tag = self._stack[-1]
            if tag.name != _PLAIN_BRACKET:
                opening, closing = ("{", "}") if tag.name == "{" else (f"({tag.name}", ")")
                raise self._source.error(tag.line, f"the tag {opening} is never closed; add its {closing}")
            self._close()
        parts = merged_parts(self._stack[0].alternatives[0])
        self._stack = [_OpenTag("", 0)]
        return parts
