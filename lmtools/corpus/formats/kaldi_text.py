"""Kaldi's `text`: an utterance id, then words. Times come from a `segments` file beside it, if there is one."""

import os
import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import Segment, parse_seconds, timed_documents
from lmtools.corpus.speech.untagged import is_filler_form
from lmtools.corpus.text_file import TextFile
from lmtools.runtime.compression import plain_name
from lmtools.symbols import FILLER_POS

# An utterance id has a digit, and a letter or an underscore.
_ID = re.compile(r"(?=\S*[0-9])(?=\S*[A-Za-z_])[A-Za-z0-9_.-]{3,}")
# These forms are too short to be recognised as fillers without their POS.
_HESITATION = re.compile("っ?[あいうえおんと][ーっ]*(?:とー?)?")
_MIN_SHARE_WITH_ID = 0.9


def _may_be_id(word: str) -> bool:
    return word.isascii() and not word.isalpha() and word[0] != "<"


def recognise(source: Source) -> bool:
    """Whether nearly every line starts with a unique id. In a file named `text`, a looser form of id is accepted."""
    starts = [line.split()[0] for line in source.sample_lines if line.strip()]
    if source.name == "text":
        ids = set(filter(_may_be_id, starts))
    elif len(starts) > 1 and JAPANESE.search(source.sample):
        ids = set(filter(_ID.fullmatch, starts))
    else:
        return False
    return len(ids) > _MIN_SHARE_WITH_ID * len(starts)


def is_filler_by_pos(surface: str, pos: str) -> bool:
    is_hesitation = pos.startswith("感動詞") and (is_filler_form(surface) or _HESITATION.fullmatch(surface))
    return pos == FILLER_POS or "フィラー" in pos or bool(is_hesitation)


def is_fragment(pos: str) -> bool:
    return pos.startswith("言いよどみ")


def without_pos_tag(word: str) -> str:
    """A word without its `+POS`. If the POS shows a filler or a fragment, the word is put in an (F) or (D) tag."""
    surface, _, pos = word.partition("+")
    if is_filler_by_pos(surface, pos.rpartition("+")[2]):
        return f"(F {surface})"
    if is_fragment(pos.rpartition("+")[2]):
        return f"(D {surface})"
    return surface if surface and JAPANESE.search(pos) else word


def segments_beside(path: str) -> str | None:
    """The path of the `segments` file that belongs to a file named `text`, or None."""
    folder, name = os.path.split(plain_name(path))
    segments = os.path.join(folder, "segments")
    return segments if name == "text" and os.path.isfile(segments) else None


def _times(source: Source) -> dict[str, Segment]:
    path = segments_beside(source.path)
    if path is None:
        return {}
    times = {}
    with TextFile(path) as file:
        for number, line in file.nonblank_lines():
            fields = line.split()
            if len(fields) < 4:
                raise file.error(number, "an utterance, a recording, a start and an end should stand here")
            start = parse_seconds(file, fields[2], number)
            end = parse_seconds(file, fields[3], number)
            times[fields[0]] = Segment(start, max(start, end), "", recording=fields[1])
    return times


def _segments(source: Source) -> Iterator[Segment]:
    times = _times(source)
    for number, line in source.nonblank_lines():
        name, *words = line.split()
        if source.options.format is None and not name.isascii():
            raise source.error(number, "an utterance's id should start this line, as it does the others")
        if words and times and name not in times:
            raise source.error(number, f"{name} is not in the segments file beside this one; add it there")
        whole = times.get(name) or Segment(0, 0, "", recording=str(number))
        for place, word in enumerate(words, 1):
            # Inside an utterance there are no times, so only <sp> is a pause.
            text = "(P)" if word == "<sp>" else without_pos_tag(word)
            end = whole.end if place == len(words) else whole.start
            yield Segment(whole.start, end, text, number, recording=whole.recording)


def read(source: Source) -> Iterator[Document]:
    return timed_documents(source, _segments(source))
