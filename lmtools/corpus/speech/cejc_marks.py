"""The marks that CEJC has beyond CSJ's tags. Its CSV, TextGrid and ELAN files all carry them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lmtools.corpus.speech.timed import Segment

# IC01_name wears a recorder; N10A_ and Z101_ are others who are present.
SPEAKER = re.compile(r"IC[0-9]{2}(?:_|$)|[NZ][0-9]{2}[0-9A-Z]_")

_NOT_SPOKEN = re.compile(
    r"""
      (?<![0-9０-９P]) [:：%％]+    # lengthening and a catch in the voice, which stand inside words
    | [@＠] .*                      # a comment
    """,
    re.VERBOSE,
)
# Crying, singing, a whisper and unclear speech, without words.
_BARE_TAG = re.compile(r"[(（]([CSTUX])[\s◇＃#]*[)）]")
_DISTINCTIVE_MARK = re.compile(
    r"""
      \( [0-9]\.[0-9]{3} \)
    | \( [GKWY] \s [^()]* \|
    | \( L \)
    | [ぁ-ゖァ-ヺ] [:%] (?: [ぁ-ゖァ-ヺ。)] | $ )
    """,
    re.VERBOSE,
)
_MIN_SHARE_MARKED = 0.1


def is_cejc(segments: Sequence[Segment]) -> bool:
    """Whether the segments are from CEJC: most have its speaker names, or many have its marks."""
    filled = [segment for segment in segments if segment.text.strip()]
    named = sum(SPEAKER.match(segment.speaker) is not None for segment in filled)
    marked = sum(_DISTINCTIVE_MARK.search(segment.text) is not None for segment in filled)
    return 2 * named > len(filled) or marked > _MIN_SHARE_MARKED * len(filled)


def without_marks(segment: Segment) -> Segment:
    """The segment with only what `TagParser` reads: its words, tags and events."""
    text = _NOT_SPOKEN.sub("", segment.text)
    return replace(segment, text=_BARE_TAG.sub(r"<\1>", text))


def without_marks_if_cejc(segments: Sequence[Segment]) -> Sequence[Segment]:
    """The segments without CEJC's marks if they are from CEJC. Those of other corpora are unchanged."""
    return list(map(without_marks, segments)) if is_cejc(segments) else segments
