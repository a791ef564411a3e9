"""Whisper's JSON, which may hold its text several times: whole, in segments, and in timed words.

The json module does not say where a value stands, so the file is scanned here, and all other bytes stay as they are.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from lmtools.correction.pieces import Edit, JoinedText, Piece, edited

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[][{}]|[^][{}\s,:"\ufeff]+', re.DOTALL)
_CHARACTER = re.compile(r"\\ud[89ab]..\\ud[c-f]..|\\u....|\\?.", re.DOTALL | re.IGNORECASE)
_TEXT_KEYS = ("word", "char", "text")
# Where Whisper itself, transformers and whisper.cpp keep a start and an end.
_STARTS = (("start",), ("timestamp", 0), ("timestamps", "from"))
_ENDS = (("end",), ("timestamp", 1), ("timestamps", "to"), ("offsets", "to"))
# transformers and whisper.cpp give words under the same keys as segments, so only their length tells.
_WORDS_OR_SEGMENTS = ("chunks", "transcription")
_MAX_WORD_LENGTH = 4


@dataclass
class _Value:
    """A JSON value at `file[start:stop]`. The `children` of an array are keyed by index."""

    start: int
    stop: int
    children: "dict[str | int, _Value]" = field(default_factory=dict)

    def at(self, path: Iterable[str | int]) -> "_Value | None":
        value: _Value | None = self
        for key in path:
            value = value and value.children.get(key)
        return value


@dataclass(frozen=True)
class _TextField:
    """A JSON object that holds some of the transcript in `string`. It is the child `key` of `parent`."""

    parent: _Value
    key: str | int
    string: _Value

    @property
    def value(self) -> _Value:
        return self.parent.children[self.key]


def _children(tokens: Iterator[re.Match[str]], *, has_keys: bool) -> _Value:
    """Parse the values up to the next closing bracket. The file must be valid JSON."""
    parent = _Value(0, 0)
    for token in tokens:
        if token[0] in ("]", "}"):
            parent.stop = token.end()
            break
        key = json.loads(token[0], strict=False) if has_keys else len(parent.children)
        first = next(tokens) if has_keys else token
        child = (
            _children(tokens, has_keys=first[0] == "{") if first[0] in ("[", "{") else _Value(0, first.end())
        )
        child.start = first.start()
        parent.children[key] = child
    return parent


def _removal(entry: _TextField, last_kept: int) -> Edit:
    """The edit that removes an array's item and one comma. `last_kept` indexes the last item that stays, or is -1."""
    number, items = int(entry.key), entry.parent.children
    if number < last_kept:
        return Edit(entry.value.start, items[number + 1].start, "")
    return Edit(items[number - 1].stop if number else entry.value.start, entry.value.stop, "")


class JsonCopy:
    """One copy of the text in a JSON file: the whole text, its segments, or its timed words."""

    def __init__(self, file: str, entries: list[_TextField], path: tuple[str, ...]) -> None:
        self._file, self._entries = file, entries
        texts = [json.loads(self._raw(entry.string), strict=False) for entry in entries]
        are_short_parts = path[0] in _WORDS_OR_SEGMENTS and median(map(len, texts)) <= _MAX_WORD_LENGTH
        self.is_words = path[-1] != "text" or "words" in path or are_short_parts
        separators = [
            "" if self.is_words or self._is_same_utterance(*pair) else "\n" for pair in pairwise(entries)
        ]
        pieces = zip(texts, entries, [*separators, "\n"], strict=True)
        self.joined = JoinedText(
            [
                Piece(text, entry.string.start, self._start_of(entry) or "text", separator)
                for text, entry, separator in pieces
            ]
        )

    def _raw(self, value: _Value | None) -> str:
        return self._file[value.start : value.stop] if value else ""

    def _start_of(self, entry: _TextField) -> str:
        return "".join(self._raw(entry.value.at(path)) for path in _STARTS).replace("null", "").strip('"')

    def _is_same_utterance(self, entry: _TextField, following: _TextField) -> bool:
        speakers = {self._raw(each.value.at(["speaker"])) for each in (entry, following)}
        return entry.parent is following.parent and bool(self._start_of(entry)) and len(speakers) == 1

    def _in_string(self, number: int, edits: Iterable[Edit]) -> Iterator[Edit]:
        """Edits of an entry's text as edits of the file, escaped as that string is."""
        string = self._entries[number].string
        characters = _CHARACTER.finditer(self._file, string.start + 1, string.stop)
        offsets = [character.start() for character in characters]
        is_escaped = self._file.find("\\u", string.start, string.stop) >= 0
        for start, stop, new in edits:
            yield Edit(offsets[start], offsets[stop], json.dumps(new, ensure_ascii=is_escaped)[1:-1])

    def _merged_words(self, edits: Iterable[Edit]) -> Iterator[Edit]:
        """File edits that merge the timed words under an edit into one, from the first's start to the last's end."""
        joined = self.joined
        groups: list[tuple[list[int], list[Edit]]] = []
        for edit in edits:
            numbers = list(joined.parts_of(edit))
            if not groups or groups[-1][0][-1] != numbers[0]:
                groups.append(([numbers[0]], []))
            groups[-1][0].extend(numbers[1:])
            groups[-1][1].append(edit)

        dropped: list[_TextField] = []
        for numbers, own in groups:
            offset = joined.starts[numbers[0]]
            old = joined.text[offset : joined.starts[numbers[-1]]] + joined.pieces[numbers[-1]].text
            new = edited(old, (Edit(start - offset, stop - offset, text) for start, stop, text in own))
            # Aligners leave some words without times.
            timed = [number for number in numbers if self._start_of(self._entries[number])] or numbers
            dropped += [self._entries[number] for number in numbers if number != timed[0] or not new]
            if new:
                yield from self._in_string(timed[0], [Edit(0, len(joined.pieces[timed[0]].text), new)])
                for path in _ENDS:
                    end, later = (self._entries[number].value.at(path) for number in (timed[0], timed[-1]))
                    if end and later:
                        yield Edit(end.start, end.stop, self._file[later.start : later.stop])

        gone = {id(entry.value) for entry in dropped}
        for entry in dropped:
            kept = (int(key) for key, item in reversed(entry.parent.children.items()) if id(item) not in gone)
            yield _removal(entry, next(kept, -1))

    def file_edits(self, edits: Iterable[Edit]) -> Iterator[Edit]:
        """The edits of the file that make these edits of `joined.text`."""
        if self.is_words:
            yield from self._merged_words(edits)
            return
        for number, own in self.joined.within_pieces(edits).items():
            yield from self._in_string(number, own)


def copies_in(file: str) -> list[JsonCopy]:
    """The copies of the text in a JSON file, with the segments first. The recogniser's `tokens` are ignored."""
    found: dict[tuple[str, ...], list[_TextField]] = defaultdict(list)

    def search(parent: _Value, path: tuple[str, ...]) -> None:
        for key, value in parent.children.items():
            own_path = (*path, key) if isinstance(key, str) else path
            names = [
                name
                for name in _TEXT_KEYS
                if name in value.children and file[value.children[name].start] == '"'
            ]
            if names:
                found[(*own_path, names[0])].append(_TextField(parent, key, value.children[names[0]]))
            if key != "tokens":
                search(value, own_path)

    search(_children(_TOKEN.finditer(file), has_keys=False), ())
    copies = [JsonCopy(file, entries, path) for path, entries in found.items()]
    return sorted(copies, key=lambda copy: (copy.is_words, -len(copy.joined.pieces)))
