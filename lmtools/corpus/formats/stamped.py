"""Cues with a bare timestamp: LRC's `[00:03.00]text`, a video transcript with `0:03` on its own line, and SBV."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.speech.cues import cue_documents, split_at_restarts
from lmtools.corpus.speech.timed import Segment, parse_seconds

_TIME = r"[0-9]{1,3}(?::[0-5][0-9]){1,2}(?:\.[0-9]{1,3})?"
_STAMP = re.compile(
    rf"""\s* (?:
        (?: \[ (?P<lyric> [0-9]{{1,3}}:[0-5][0-9]\.[0-9]{{2,3}} ) \] )+
      | [\[(]? (?P<alone> {_TIME} ) (?: , | \s?[-–~〜]\s? | (?![0-9]) ) (?:{_TIME})? [\])]? \s* $
    )""",
    re.VERBOSE,
)
_LRC_TAG = re.compile(r"\s*\[[a-z#]+:[^\]]*\]\s*")
_WORD_TIME = re.compile(rf"<{_TIME}>")
_MIN_SHARE_OF_LINES = 0.25


def recognise(source: Source) -> bool:
    """Whether many lines are only a timestamp. LRC needs `--format`, since most such files hold songs."""
    stamps = sum(bool(stamp["alone"]) for stamp in map(_STAMP.match, source.sample_lines) if stamp)
    return stamps > 1 and stamps >= _MIN_SHARE_OF_LINES * len(source.sample_lines)


def read(source: Source) -> Iterator[Document]:
    cues = [Segment(0, 0, "")]
    for number, line in source.nonblank_lines():
        stamp = _STAMP.match(line)
        if stamp:
            start = parse_seconds(source, stamp["lyric"] or stamp["alone"], number)
            cues.append(Segment(start, start, _WORD_TIME.sub("", line[stamp.end() :]), number))
        elif _LRC_TAG.fullmatch(line):
            source.dropped.add("lines of headers and notes", line)
        else:
            cues[-1] = replace(cues[-1], text=f"{cues[-1].text}\n{line}")
    # Each cue lasts until the next, so the times say nothing of pauses.
    shown = [replace(cue, end=max(cue.start, after.start)) for cue, after in pairwise([*cues, cues[-1]])]
    return cue_documents(source, split_at_restarts(shown), is_timed=False)
