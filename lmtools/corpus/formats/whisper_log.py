"""What Whisper, whisper.cpp and faster-whisper print: `[start --> end] text`, among the program's messages."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.document import Document
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source, once_per_file
from lmtools.corpus.speech.cues import cue_documents, shows_pauses, split_at_restarts
from lmtools.corpus.speech.timed import Segment, parse_seconds

_CUE = re.compile(
    r"""
    \s* \[ \s* (?P<start> [0-9][^\s\]]*? ) s? \s* --?> \s* (?P<end> [^\s\]]*? ) s? \s* \]
    (?P<text> .* )
    """,
    re.VERBOSE,
)
_BROKEN_CUE = re.compile(r"\s*\[\s*[0-9]+[:.][0-9]")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
# The log messages that may name a file, and so may hold Japanese; and the commonest other messages.
_MESSAGE = re.compile(
    r"""
      [a-z_]+ \s* : | Detect(?:ed|ing) | [$%>] \s | \s* [0-9]+%\|
    | .* (?: Warning | warnings\.warn | \.(?:wav|mp[34]|m4a|flac|srt|vtt|txt|json)\b )
    """,
    re.VERBOSE,
)


def recognise(source: Source) -> bool:
    """Whether most lines are cues, ignoring log messages. Among Japanese cues, a line without Japanese is a message."""
    lines = source.sample_lines
    cues = [line for line in lines if _CUE.match(line)]
    if not cues:
        return False
    others = [line for line in lines if not _CUE.match(line) and not _MESSAGE.match(line)]
    if any(map(JAPANESE.search, cues)):
        others = list(filter(JAPANESE.search, others))
    return len(cues) > len(others)


@once_per_file
def _segments(source: Source) -> list[Segment]:
    cues: list[Segment] = []
    last_line = None
    for number, coloured in source.nonblank_lines():
        line = _COLOUR.sub("", coloured)
        cue = _CUE.match(line)
        if cue:
            start = parse_seconds(source, cue["start"], number)
            end = parse_seconds(source, cue["end"], number)
            cues.append(Segment(start, end, cue["text"], number))
            last_line = number
        elif _BROKEN_CUE.match(line):
            raise source.error(number, "the times are broken; write them as in [00:01.000 --> 00:04.200]")
        elif last_line == number - 1 and JAPANESE.search(line) and not _MESSAGE.match(line):
            # The terminal wrapped the cue.
            cues[-1] = replace(cues[-1], text=f"{cues[-1].text}\n{line}")
            last_line = number
        else:
            source.dropped.add("lines without times", line)
    if not cues:
        raise source.error(1, "holds no line such as `[00:01.000 --> 00:04.200] text`; name another --format")
    return list(split_at_restarts(cues))


def is_spoken(source: Source) -> bool:
    return shows_pauses(_segments(source))


def read(source: Source) -> Iterator[Document]:
    return cue_documents(source, _segments(source), is_timed=is_spoken(source))
