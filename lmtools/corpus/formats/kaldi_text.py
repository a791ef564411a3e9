"""Kaldi's `text`: an utterance id, then words. Times come from a `segments` file beside it, if there is one."""

import os
import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.text_file import TextFile
from lmtools.corpus.timed import Segment, seconds, timed_documents
from lmtools.corpus.untagged import is_filler_form
from lmtools.symbols import FILLER_POS

# An utterance id has a digit, and a letter or an underscore.
_ID = re.compile(r"(?=\S*[0-9])(?=\S*[A-Za-z_])[A-Za-z0-9_.-]{3,}")


def recognise(source: Source) -> bool:
    lines = [line.split() for line in source.first_lines(50)]
    ids = [fields[0] for fields in lines]
    if not ids or len(set(ids)) < len(ids):
        return False
    if source.name == "text":
        return all(name.isascii() and not name.isalpha() and name[0] != "<" for name in ids)
    return len(ids) > 1 and all(map(_ID.fullmatch, ids)) and JAPANESE.search(source.head) is not None


def plain_word(word: str) -> str:
    """A word without its `+POS`, and tagged if that says that it is a filler."""
    surface, _, pos = word.partition("+")
    if pos == FILLER_POS or "フィラー" in pos or (pos.startswith("感動詞") and is_filler_form(surface)):
        return f"(F {surface})"
    return surface if surface and JAPANESE.search(pos) else word


def _times(source: Source) -> dict[str, Segment]:
    path = os.path.join(os.path.dirname(source.path), "segments")
    if source.name != "text" or not os.path.isfile(path):
        return {}
    times = {}
    with TextFile(path) as file:
        for number, line in file.filled_lines():
            fields = line.split()
            if len(fields) < 4:
                raise file.error(number, "an utterance, a recording, a start and an end should stand here")
            start = seconds(file, fields[2], number)
            end = seconds(file, fields[3], number)
            times[fields[0]] = Segment(start, max(start, end), "", recording=fields[1])
    return times


def _segments(source: Source) -> Iterator[Segment]:
    times = _times(source)
    for number, line in source.filled_lines():
        name, *words = line.split()
        if words and times and name not in times:
            raise source.error(number, f"{name} is not in the segments file beside this one; add it there")
        whole = times.get(name) or Segment(0, 0, "", recording=str(number))
        for place, word in enumerate(words, 1):
            # Inside an utterance there are no times, so only <sp> is a pause.
            text = "(P)" if word == "<sp>" else plain_word(word)
            end = whole.end if place == len(words) else whole.start
            yield Segment(whole.start, end, text, number, recording=whole.recording)


def read(source: Source) -> Iterator[Document]:
    return timed_documents(source, _segments(source))
