"""SRT: cues of a number, a line of times and text. The same reader takes WebVTT's ids, notes and tags.

pysubs2 reads every line that is not a pair of times as text, even an id, a note or a broken time. So the
file is cut into cues here, and pysubs2 reads their markup.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from lmtools.corpus.document import Document
from lmtools.corpus.dropped import RUBY
from lmtools.corpus.normalise import INVISIBLE
from lmtools.corpus.source import Source, once_per_file
from lmtools.corpus.speech.captions import NAMES
from lmtools.corpus.speech.cues import cue_documents, shows_pauses
from lmtools.corpus.speech.timed import Segment, parse_seconds
from lmtools.corpus.written.cleaning import CleaningRule, cleaned

_TIME = r"(?:[0-9]{1,6}:)?[0-5]?[0-9]:[0-5]?[0-9](?:[.,][0-9]{1,3})?"
TIMES = re.compile(
    rf"""
    \s* (?P<start> {_TIME} ) \s* --> \s* (?P<end> {_TIME} )
    (?: \s+ [A-Za-z]+[0-9]? : [!-~]+ )*     # settings, as in align:start
    (?: \s+ (?P<text> .* ) )?
    """,
    re.VERBOSE,
)
_BROKEN_TIMES = re.compile(
    r"\s*(?:\S*\d[:：]\S*\s*-->|\S*\s*-->\s*\d+[:：]|\d+:\d+:\d+[.,]\d+\s*(?:[-–—→>]|$))"
)
_NUMBER = re.compile(r"\s*[0-9]+\s*")
NOT_A_CUE = re.compile(r"(?:NOTE|STYLE|REGION|WEBVTT)(?:\s|$)")
_VOICE = re.compile(r"<v(?:\.[^\s>]*)?\s+([^>]*)>")
_RUBY_TEXT = re.compile(r"<rt\b[^>]*>.*?(?:</rt>|(?=</ruby>)|$)", re.MULTILINE)
# Word times, and the brackets that stand in for ruby where it cannot be shown.
_HIDDEN = re.compile(r"<[0-9:.]{5,}>|<rp>.*?</rp>")
_BREAK = re.compile(r"<br ?/?>", re.IGNORECASE)
# These are escaped, since pysubs2 would read text with two times as a new cue, and anything in braces as a style.
_MISREAD = re.compile(r"(?<=\d):|\{(?!\\|[A-Za-z]:)")
_REMEDY = "times such as `00:00:01,000 --> 00:00:04,200` should stand here"


@dataclass
class _Cue:
    line: int
    times: re.Match[str]
    recording: int
    # All the lines up to the next cue's times.
    lines: list[str] = field(default_factory=list)


def recognise(source: Source) -> bool:
    """Whether a line of times comes every few lines. The threshold is lower if the file starts with a cue."""
    starts_with_cue = any(map(TIMES.fullmatch, source.first_lines(2)))
    if starts_with_cue:
        return source.share_of_lines(TIMES.fullmatch) >= 0.1
    return source.sample.count("-->") > 1 and source.share_of_lines(TIMES.fullmatch) >= 0.2


def _take_id(lines: list[str], expected: int) -> str:
    """Remove and return the next cue's id from the `lines` above its times, or return an empty string."""
    filled = [place for place, line in enumerate(lines) if line.strip()]
    if not filled:
        return ""
    last = filled[-1]
    touches_times = last == len(lines) - 1
    stands_alone = last > 0 and not lines[last - 1].strip()
    if _NUMBER.fullmatch(lines[last]):
        is_id = touches_times or (stands_alone and lines[last].strip() == str(expected))
    else:
        is_id = touches_times and stands_alone and (len(filled) > 1 or lines[last].isascii())
    return lines.pop(last).strip() if is_id else ""


def _cut_into_cues(source: Source) -> list[_Cue]:
    cues: list[_Cue] = []
    front: list[str] = []
    lines = front
    recording = 0
    first_id = ""
    for number, raw in source.lines():
        line = INVISIBLE.sub("", raw)
        times = TIMES.fullmatch(line)
        if times:
            cue_id = _take_id(lines, len(cues) + 1)
            # Files that were joined each start their ids and times again.
            if not cues:
                first_id = cue_id
            elif (cue_id and cue_id == first_id) or any(above.startswith("WEBVTT") for above in lines):
                recording += 1
            cues.append(_Cue(number, times, recording))
            lines = cues[-1].lines
        elif _BROKEN_TIMES.match(line):
            raise source.error(number, f"the times are broken; {_REMEDY}")
        else:
            lines.append(line)
    if not cues and any(front) and not "".join(front).startswith("WEBVTT"):
        raise source.error(1, f"holds no cue; {_REMEDY}")
    for line in filter(str.strip, front):
        source.dropped.add("lines of headers and notes", line)
    return cues


def _marked_up_text(source: Source, cue: _Cue) -> str:
    """The cue's text with its markup. It may hold a blank line, but a note or a cue without times may follow one."""
    kept = [cue.times["text"]] if cue.times["text"] else []
    numbered = enumerate(cue.lines, cue.line + 1)
    for is_filled, paragraph in groupby(numbered, lambda line: bool(line[1].strip())):
        numbers, lines = zip(*paragraph, strict=True)
        if not is_filled:
            continue
        if numbers[0] > cue.line + 1 and NOT_A_CUE.match(lines[0]):
            source.dropped.add("lines of headers and notes", "\n".join(lines), len(lines))
        elif kept and _NUMBER.fullmatch(lines[0]):
            raise source.error(numbers[0] + 1, f"cue {lines[0].strip()} has no times; {_REMEDY}")
        else:
            kept += lines
    return "\n".join(kept)


def _segment(source: Source, cue: _Cue, voice: str, text: str) -> Segment:
    from pysubs2 import SSAFile

    text = cleaned(_HIDDEN.sub("", text), [CleaningRule(RUBY, _RUBY_TEXT)], source.dropped)
    text = _MISREAD.sub(lambda sign: f"&#{ord(sign[0])};", _BREAK.sub("\n", text))
    # pysubs2 drops a last line of digits as the next cue's number, so a dummy number is added.
    single_cue = f"0:00:00,0 --> 0:00:01,0\n{text}\n\n0\n"
    event = SSAFile.from_string(single_cue, "srt")[0]
    spoken = html.unescape(event.plaintext)
    start, end = (parse_seconds(source, time, cue.line) for time in cue.times.group("start", "end"))
    return Segment(start, end, spoken, cue.line, voice, str(cue.recording))


@once_per_file
def _segments(source: Source) -> list[Segment]:
    segments = []
    for cue in _cut_into_cues(source):
        unvoiced, *voiced = _VOICE.split(_marked_up_text(source, cue))
        if unvoiced:
            segments.append(_segment(source, cue, "", unvoiced))
        for voice, text in zip(voiced[::2], voiced[1::2], strict=True):
            source.dropped.add(NAMES, voice)
            segments.append(_segment(source, cue, voice.strip(), text))
    return segments


def is_spoken(source: Source) -> bool:
    return shows_pauses(_segments(source))


def read(source: Source) -> Iterator[Document]:
    return cue_documents(source, _segments(source), is_timed=is_spoken(source))
