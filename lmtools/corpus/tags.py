"""Transcript tags in the style of CSJ. They nest, stand inside words and span lines, so a stack reads them."""

import re
from dataclasses import dataclass, field

from lmtools.corpus.document import LONG_PAUSE, PAUSE, UNKNOWN, Mark, Part
from lmtools.corpus.limits import MAX_TAG_DEPTH
from lmtools.corpus.normalise import normalise_filler
from lmtools.corpus.source import Source

MIN_PAUSE_SECONDS = 0.2
LONG_PAUSE_SECONDS = 1.0

_NARROW = str.maketrans("（）｜＜＞｛｝；，？：．", "()|<>{};,?:.") | {
    code + 0xFEE0: code for code in (*range(0x30, 0x3A), *range(0x41, 0x5B), *range(0x61, 0x7B))
}
_SYMBOL = re.compile(
    r"""(?P<pause><sp>|\(P\)|<P(?::[0-9.]+-[0-9.]+)?>|\(\.\))
      | \((?P<seconds>[0-9]{1,4}\.[0-9]{1,6})\)
      | (?P<unknown><unk>|<UNK>)
      | (?P<marker></?s>)
      | (?P<event><[^<>()|\s]{1,20}>)
      | \((?P<tag>D2|[A-Z](?![A-Za-z])|[A-Z](?=\s)|[?笑泣咳](?![)])\s|[?]|[笑泣咳](?=[)]))\s?
      | (?P<sign>[(){}|;,])""",
    re.VERBOSE,
)
TAG_START = re.compile(
    r"[(（](?:[FＦ][\s\u3041-\u30ff]|[DＤ][2２]?\s|[PＰ][)）]|[?？RＲAWKMOXL]\s)|<P:|\(\d\.\d{3}\)"
)
FILLER_TAG = re.compile(r"[(（][FＦ](?![A-Za-z)）])")
_EVENTS = re.compile(r"(?:\s*[<＜](?!unk>|UNK>)[^<>＜＞()|\s]{1,30}[>＞])+\s*")
_RESPONSE = re.compile("(?:はー?い|うん|ええ|いい?え|いや|そう(?:だ|です)?(?:ねー?)?)+")
_MASK = re.compile("[×✕○〇◯＊*]")
# For tags that hold alternatives: the signs that separate them, and which one was meant.
_ALTERNATIVES = {"?": (",", 0), "A": (";", 0), "{": ("|", 0)} | dict.fromkeys("BGKWY", (";|", 1))
_PLAIN_BRACKET = "("


def pause_of(seconds: float) -> Mark | None:
    """The mark for a silence of this length. Times are rounded, so that 1.2 - 1.0 counts as 200 ms."""
    seconds = round(seconds, 6)
    if seconds < MIN_PAUSE_SECONDS:
        return None
    return PAUSE if seconds < LONG_PAUSE_SECONDS else LONG_PAUSE


def is_response(form: str) -> bool:
    """はい, うん and their kin are ordinary words, even where a corpus tags them as fillers."""
    return _RESPONSE.fullmatch(form) is not None


@dataclass
class _OpenTag:
    name: str
    line: int | None
    alternatives: list[list[Part]] = field(default_factory=lambda: [[]])


def _split(parts: list[Part]) -> tuple[str, list[Part]]:
    return "".join(p for p in parts if isinstance(p, str)), [p for p in parts if isinstance(p, Mark)]


class TagParser:
    """Feed it tagged text, a line or a segment at a time, and take the parts at each document's end."""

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
        # The narrow copy has the same length, so the text itself stays as it was written.
        position = 0
        for symbol in _SYMBOL.finditer(text.translate(_NARROW)):
            self.add(text[position : symbol.start()])
            position = symbol.end()
            self._take(symbol, line)
        self.add(text[position:])

    def _take(self, symbol: re.Match[str], line: int | None) -> None:
        if symbol["pause"]:
            self.add(PAUSE)
        elif symbol["seconds"]:
            self.add(pause_of(float(symbol["seconds"])) or "")
        elif symbol["unknown"]:
            self.add(UNKNOWN)
        elif symbol["event"]:
            self._source.dropped["events such as <笑>"] += 1
        elif symbol["tag"]:
            self._open(symbol["tag"].strip(), line)
        elif symbol["sign"]:
            self._sign(symbol["sign"], line)

    def _sign(self, sign: str, line: int | None) -> None:
        top = self._stack[-1]
        if sign in "({":
            self._open(sign, line)
        elif sign == ("}" if top.name == "{" else ")") and len(self._stack) > 1:
            self._close()
        elif sign in _ALTERNATIVES.get(top.name, ("", 0))[0]:
            top.alternatives.append([])
        else:
            self.add(PAUSE if sign == "|" else sign)

    def _open(self, name: str, line: int | None) -> None:
        if len(self._stack) > MAX_TAG_DEPTH:
            message = f"brackets nest more than {MAX_TAG_DEPTH} deep; close them, or use --format text"
            raise self._source.error(line, message)
        self._stack.append(_OpenTag(name, line))

    def _close(self) -> None:
        tag = self._stack.pop()
        wanted = _ALTERNATIVES.get(tag.name, ("", 0))[1]
        parts = tag.alternatives[min(wanted, len(tag.alternatives) - 1)]
        self._stack[-1].alternatives[-1].extend(self._meaning(tag.name, parts))

    def _meaning(self, name: str, parts: list[Part]) -> list[Part]:
        text, marks = _split(parts)
        if name == "F":
            form = normalise_filler(text)
            return parts if is_response(form) else [Mark("filler", form) if form else "", *marks]
        if name in ("D", "D2"):
            self._source.dropped["fragments, (D x)"] += 1
            return [mark for mark in marks if mark in (PAUSE, LONG_PAUSE)]
        if name == "R" and _MASK.search(text):
            return [UNKNOWN, *marks]
        if name == "?" and not text.strip() and not marks:
            self._source.dropped["inaudible stretches, (?)"] += 1
        if name == _PLAIN_BRACKET:
            return ["(", *parts, ")"]
        if len(name) == 1 and name.isascii() and name.isalpha() and not parts[1:] and not text:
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
        parts: list[Part] = []
        text: list[str] = []
        for part in self._stack[0].alternatives[0]:
            if isinstance(part, str):
                text.append(part)
            else:
                parts += ["".join(text), part]
                text = []
        self._stack = [_OpenTag("", 0)]
        return tuple(part for part in (*parts, "".join(text)) if part != "")
