"""CTM: utterance, channel, start, duration, word, and perhaps a confidence."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.document import Document
from lmtools.corpus.formats.kaldi_text import without_pos_tag
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import Segment, check_times, parse_seconds, speaker_documents

_ROW = re.compile(
    r"""
    \s* \S+ \s+                             # utterance
    (?: [A-Z] | [0-9]{1,2} ) \s+            # channel
    (?: -? [0-9]+ (?:\.[0-9]+)? \s+ ){2}    # start and duration
    \S+                                     # word
    (?: \s+ (?: [-0-9.]+ | NA ) )? \s*      # confidence
    """,
    re.VERBOSE,
)


def recognise(source: Source) -> bool:
    return "." in source.sample and source.share_of_lines(_ROW.fullmatch, comment=";;") > 0.5


def segments(source: Source) -> Iterator[Segment]:
    """A segment for each word, unchanged, with its channel as the speaker and its utterance as the recording."""
    for number, line in source.nonblank_lines(comment=";;"):
        fields = line.split()
        if len(fields) < 5:
            message = "an utterance, a channel, a start, a duration and a word should stand here"
            raise source.error(number, message)
        start = parse_seconds(source, fields[2], number)
        duration = parse_seconds(source, fields[3], number)
        segment = Segment(start, start + duration, fields[4], number, speaker=fields[1], recording=fields[0])
        check_times(source, segment)
        yield segment


def read(source: Source) -> Iterator[Document]:
    words = (replace(segment, text=without_pos_tag(segment.text)) for segment in segments(source))
    return speaker_documents(source, words)
