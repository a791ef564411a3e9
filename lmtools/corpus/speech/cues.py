"""Subtitles and Whisper's segments to documents, in order of time. Their times may say nothing of pauses."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import one_document
from lmtools.corpus.normalise import INVISIBLE
from lmtools.corpus.source import Source
from lmtools.corpus.speech.captions import spoken_segments, without_repeats
from lmtools.corpus.speech.recognised import note_repeated_phrase
from lmtools.corpus.speech.tags import TAG_START, pause_of
from lmtools.corpus.speech.timed import (
    LONGEST_WORD_SECONDS,
    Segment,
    check_times,
    selected_segments,
    timed_documents,
)

_MIN_SHARE_OF_SILENCES = 0.3
_MIN_SHARE_OF_WORDS = 0.8
_MIN_SHARE_TAGGED = 0.1

_LINE_BREAK = re.compile(r"\s*\n\s*")
_BREAK_BETWEEN_LETTERS = re.compile(r"(?<=[!-~])\n(?=[!-~])")
_FULL_STOP = re.compile(r"(?:[。｡！？!?]|[A-Za-z]\.)[」』]?\Z")
_POLITE_END = re.compile(r"(?:です|ます|でした|ました|ません|ましょう|でしょう|ください)(?:か|ね|よ|よね)?\Z")
_CONTINUATION = re.compile("[がかけしとっねよのらー、]|でした|ます")


def split_at_restarts(cues: Iterable[Segment]) -> Iterator[Segment]:
    """The cues, with a new `recording` wherever the start time goes back. They must be in a recogniser's order."""
    restarts = 0
    last_start = 0.0
    for cue in cues:
        if cue.start < last_start:
            restarts += 1
        last_start = cue.start
        yield replace(cue, recording=f"{cue.recording} {restarts}")


def _are_tagged(cues: Sequence[Segment]) -> bool:
    tagged = sum(TAG_START.search(cue.text) is not None for cue in cues)
    return tagged > _MIN_SHARE_TAGGED * len(cues)


def shows_pauses(cues: Sequence[Segment]) -> bool:
    """Whether the cues show pauses, by tags or by silences between them. Cues that merely abut do not."""
    if _are_tagged(cues):
        return True
    shown = sorted({(cue.recording, cue.start, cue.end) for cue in cues if cue.text.strip()})
    silences = []
    for _, spans in groupby(shown, lambda span: span[0]):
        for (_, _, end), (_, start, _) in pairwise(spans):
            silences.append(pause_of(start - end) is not None)
    words = sum(end - start <= LONGEST_WORD_SECONDS for _, start, end in shown)
    # Most words abut even in slow speech, so one silence shows that silences are timed.
    needed = 0 if words >= _MIN_SHARE_OF_WORDS * len(shown) else _MIN_SHARE_OF_SILENCES * len(silences)
    return sum(silences) > needed


def _unwrapped(text: str) -> str:
    """The text as one line. A break becomes a space only between ASCII characters, since Japanese wraps anywhere."""
    return _BREAK_BETWEEN_LETTERS.sub(" ", _LINE_BREAK.sub("\n", text)).replace("\n", "")


def _speech(source: Source, cues: Iterable[Segment]) -> list[Segment]:
    """The spoken text of one recording's cues, in order of time."""
    shown: list[Segment] = []
    for cue in cues:
        check_times(source, cue)
        text = _LINE_BREAK.sub("\n", INVISIBLE.sub("", cue.text)).strip()
        if text and shown and replace(cue, text=shown[-1].text, line=shown[-1].line) == shown[-1]:
            # Broadcast captions have a cue with the same times for each line of the screen.
            shown[-1] = replace(shown[-1], text=f"{shown[-1].text}\n{text}")
        elif text:
            shown.append(replace(cue, text=text))
    shown.sort(key=lambda cue: cue.start)
    note_repeated_phrase(source, [cue.text for cue in shown])
    shown = without_repeats(source, shown)
    return shown if _are_tagged(shown) else list(spoken_segments(source, shown))


def _turns(source: Source, cues: Iterable[Segment]) -> Iterator[Segment]:
    """The spoken text of the cues. Each speaker turn gets a `recording` of its own, so that it is one document."""
    for recording, its_cues in groupby(cues, lambda cue: cue.recording):
        turns = groupby(_speech(source, its_cues), lambda cue: cue.speaker)
        for number, (_, turn) in enumerate(turns):
            for cue in turn:
                yield replace(cue, text=_unwrapped(cue.text), recording=f"{recording} {number}")


def _seems_to_end_sentence(before: Segment, after: Segment) -> bool:
    if _CONTINUATION.match(after.text):
        return False
    return bool(_POLITE_END.search(before.text) or pause_of(after.start - before.end))


def _running_text(turn: Sequence[Segment]) -> str:
    """The cues joined, with a line end only where a sentence ends. Many captions have no 。 to show that."""
    is_punctuated = any("。" in cue.text or "｡" in cue.text for cue in turn)
    pieces = [turn[0].text]
    for before, after in pairwise(turn):
        if _FULL_STOP.search(before.text) or (not is_punctuated and _seems_to_end_sentence(before, after)):
            pieces.append("\n")
        elif (before.text[-1] + after.text[0]).isascii():
            pieces.append(" ")
        pieces.append(after.text)
    return "".join(pieces)


def cue_documents(source: Source, cues: Iterable[Segment], *, is_timed: bool) -> Iterator[Document]:
    """A document for each turn of a speaker. The cues of one recording must be consecutive.

    If `is_timed` (see `shows_pauses`), silences become pauses. If not, the result is written text.
    """
    speech = selected_segments(source, _turns(source, cues))
    if is_timed:
        yield from timed_documents(source, speech, split_contiguous=False)
        return
    for _, turn in groupby(speech, lambda cue: cue.recording):
        yield from one_document(_running_text(list(turn)), source)
