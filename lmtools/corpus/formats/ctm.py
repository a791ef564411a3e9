"""CTM: utterance, channel, start, duration, word, and perhaps a confidence."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.document import Document
from lmtools.corpus.formats.kaldi_text import plain_word
from lmtools.corpus.source import Source
from lmtools.corpus.timed import Segment, picked_documents, seconds

_ROW = re.compile(
    r"\s*\S+\s+(?:[A-Z]|[0-9]{1,2})\s+(?:[0-9]+(?:\.[0-9]+)?\s+){2}\S+(?:\s+(?:[-0-9.]+|NA))?\s*"
)


def recognise(source: Source) -> bool:
    lines = source.first_lines(5, comment=";;")
    return any("." in line for line in lines) and all(map(_ROW.fullmatch, lines))


def segments(source: Source) -> Iterator[Segment]:
    for number, line in source.lines():
        if (fields := line.split()) and not line.startswith(";;"):
            if len(fields) < 5:
                raise source.error(
                    number, "an utterance, a channel, a start, a duration and a word should stand here"
                )
            start, duration = (seconds(source, time, number) for time in fields[2:4])
            yield Segment(start, start + duration, fields[4], number, fields[1], fields[0])


def read(source: Source) -> Iterator[Document]:
    return picked_documents(source, (replace(s, text=plain_word(s.text)) for s in segments(source)))
