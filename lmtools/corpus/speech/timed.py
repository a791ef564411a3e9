"""Timed segments to documents. Each speaker is read alone, in order of time, and silences become pauses."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import median

from lmtools.corpus.document import LONG_PAUSE_MARK, Document, Mark, Part
from lmtools.corpus.dropped import OTHER_TIERS
from lmtools.corpus.normalise import INVISIBLE, JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.speech.tags import FILLER_TAG, TagParser, pause_of
from lmtools.corpus.speech.untagged import FOREIGN_FILLERS, split_at_fillers
from lmtools.corpus.text_file import TextFile

# What aligners write for silence. It is a pause only if it lasts long enough.
_SILENCE = frozenset(
    ("", "sp", "sil", "pau", "silb", "sile", "<sp>", "<sil>", "<eps>", "!sil", "#", "<s>", "</s>")
)
_NOISE = re.compile(r"\[[^\[\]\s]{1,20}\]|[(（](?:音楽|拍手)[)）]|[♪♫]+[〜～~]*")
_FOREIGN_WORD = re.compile(r"\w+(?:['’.-]\w+)*-?")
LONGEST_WORD_SECONDS = 1.0
# More than any clock gives, even in steps of 100 ns. Sums and squares of times stay finite.
_MAX_TIME = 1e18


@dataclass(frozen=True, slots=True)
class Segment:
    """A word or an utterance, with times in seconds. Only speakers of one `recording` take turns."""

    start: float
    end: float
    text: str
    line: int | None = None
    speaker: str = ""
    recording: str = ""


def parse_seconds(source: TextFile, value: object, line: int | None) -> float:
    """Parse a time that is given in seconds or as h:mm:ss.sss. `source` and `line` are for the error."""
    try:
        fields = [float(field) for field in str(value).replace(",", ".").split(":")]
    except ValueError:
        fields = [math.nan]
    seconds_first = reversed(fields[:3])
    total = sum(field * 60**place for place, field in enumerate(seconds_first))
    if len(fields) > 3 or not abs(total) < _MAX_TIME:
        raise source.error(line, f"{str(value)[:30]!r} is not a time; write seconds, as in 1.25")
    return float(total)


def chosen_tiers(source: Source, names: Iterable[str], by_default: Iterable[str] | None = None) -> list[str]:
    """The tiers or speakers that `--tier` picks. Without it, `by_default`, or else all."""
    names = list(dict.fromkeys(names))
    asked = source.options.tier
    if asked is None:
        return names if by_default is None else list(by_default)
    wanted = [asked] if asked in names else asked.split(",")
    found = [name for name in names if name in wanted]
    choices = ", ".join(filter(None, names[:40]))
    if not found:
        remedy = f"give --tier one of {choices}" if choices else "it names none, so leave out --tier"
        raise source.error(None, f"has no tier or speaker {asked}; {remedy}")
    unmatched = ", ".join(repr(name) for name in wanted if name not in names)
    if unmatched:
        source.notes.append(f"{unmatched} of --tier picks nothing; the tiers or speakers are {choices}")
    return found


def are_contiguous(segments: Sequence[Segment]) -> bool:
    """Whether the segments are utterances that mostly abut. Their times then mark exchanges, and not silences."""
    abutting = sum(abs(after.start - before.end) < 0.005 for before, after in pairwise(segments))
    are_words = median(segment.end - segment.start for segment in segments) <= LONGEST_WORD_SECONDS
    return not are_words and abutting > 0.7 * (len(segments) - 1)


def _foreign_words(parts: Iterable[Part]) -> Iterator[Mark]:
    """The parts with each word as a mark, for speech in other languages. MeCab would split don't in three."""
    for part in parts:
        if isinstance(part, Mark):
            yield part
            continue
        for word in _FOREIGN_WORD.findall(part):
            if word.lower() in FOREIGN_FILLERS:
                yield Mark("filler", word.lower())
            else:
                yield Mark("word", word)


class _SpeakerReader:
    def __init__(self, source: Source, is_japanese: bool, has_filler_tags: bool) -> None:
        self._parser = TagParser(source)
        self._is_japanese = is_japanese
        self._has_filler_tags = has_filler_tags
        # The segments since the last pause.
        self._run: list[Segment] = []

    def _flush(self) -> None:
        """Parse the segments since the last pause."""
        texts = [segment.text for segment in self._run]
        for number in range(1, len(texts)):
            seam = texts[number - 1][-1] + texts[number][0]
            if not self._is_japanese or seam.isascii():
                texts[number] = f" {texts[number]}"
        if self._has_filler_tags or not self._is_japanese:
            for text, segment in zip(texts, self._run, strict=True):
                self._parser.feed(text, segment.line)
        elif self._run:
            for part in split_at_fillers(texts):
                if isinstance(part, str):
                    self._parser.feed(part, self._run[0].line)
                else:
                    self._parser.add(part)
        self._run = []

    def _finish(self) -> Iterator[Document]:
        parts = self._parser.finish()
        if not self._is_japanese:
            parts = tuple(_foreign_words(parts))
        if parts:
            yield Document(parts)

    def read(
        self, segments: Sequence[Segment], all_starts: Sequence[float], is_contiguous: bool
    ) -> Iterator[Document]:
        """Yield documents, which end where another speaks in a long pause, or at each segment if `is_contiguous`."""
        end = segments[0].start
        for segment in segments:
            pause = pause_of(segment.start - end)
            if pause or is_contiguous:
                self._flush()
                is_turn = (
                    pause == LONG_PAUSE_MARK and all_starts[bisect_left(all_starts, end)] < segment.start
                )
                if (is_contiguous or is_turn) and not self._parser.inside_tag:
                    yield from self._finish()
                elif pause:
                    self._parser.add(pause)
            self._run.append(segment)
            end = max(end, segment.end)
        self._flush()
        yield from self._finish()


def check_times(source: Source, segment: Segment) -> None:
    if segment.end < segment.start:
        message = f"a segment ends at {segment.end:g} s, before it starts; mend its times"
        raise source.error(segment.line, message)


def _is_speech(source: Source, segment: Segment) -> bool:
    check_times(source, segment)
    if segment.text.lower() in _SILENCE:
        return False
    if _NOISE.fullmatch(segment.text) or TagParser.is_only_events(segment.text):
        source.dropped.add("segments that are only an event or a noise", segment.text)
        return False
    return True


def timed_documents(
    source: Source, segments: Iterable[Segment], *, split_contiguous: bool = True
) -> Iterator[Document]:
    """The documents of every speaker. One recording is held at a time, so its segments must be consecutive.

    If `split_contiguous` and a speaker's utterances mostly abut, each utterance is a document.
    """
    is_japanese = False
    has_filler_tags = FILLER_TAG.search(source.head) is not None
    for _, recording in groupby(segments, lambda segment: segment.recording):
        speakers: dict[str, list[Segment]] = {}
        starts = []
        for raw in recording:
            text = " ".join(INVISIBLE.sub("", raw.text).split())
            segment = Segment(raw.start, raw.end, text, raw.line)
            if _is_speech(source, segment):
                speakers.setdefault(raw.speaker, []).append(segment)
                starts.append(segment.start)
                is_japanese = is_japanese or JAPANESE.search(text) is not None
                has_filler_tags = has_filler_tags or FILLER_TAG.search(text) is not None
        starts.sort()
        for own in speakers.values():
            own.sort(key=lambda segment: segment.start)
            reader = _SpeakerReader(source, is_japanese, has_filler_tags)
            yield from reader.read(own, starts, split_contiguous and are_contiguous(own))


def selected_segments(source: Source, segments: Iterable[Segment]) -> Iterator[Segment]:
    """The segments of the speakers that `--tier` picks, or all without it. The others are counted as dropped."""
    asked = source.options.tier
    if asked is None:
        yield from segments
        return
    names: dict[str, None] = {}
    wanted = {asked, *asked.split(",")}
    for segment in segments:
        names[segment.speaker] = None
        if segment.speaker in wanted:
            yield segment
        else:
            source.dropped.add(OTHER_TIERS, segment.text)
    chosen_tiers(source, names)  # Warns or raises if a name in --tier matched nothing.


def speaker_documents(source: Source, segments: Iterable[Segment]) -> Iterator[Document]:
    """The documents of the speakers that `--tier` picks, or of all. For formats in which every tier is a speaker."""
    return timed_documents(source, selected_segments(source, segments))
