"""A decoder's words with their times: Kaldi's CTM, and the word alignments in a Julius log."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lmtools.corpus.formats import ctm
from lmtools.corpus.source import Source
from lmtools.evaluation.transcripts.julius_log import AlignedUnit, JuliusResult
from lmtools.evaluation.transcripts.special_tokens import plain_word

# The shift in times that is tolerated, in seconds. No viewer notices less.
_MAX_SHIFT = 0.1
# The length assumed for a word that Julius did not align.
_USUAL_FRAMES = 25
_log = logging.getLogger(__name__)


class TimedWord(NamedTuple):
    """A token of a decoder, and its times in seconds from the start of the recording."""

    token: str
    start: float
    end: float


def ctm_words(source: Source) -> dict[str, list[TimedWord]]:
    """The words of each utterance in order of time. Where one has several channels, each gets its own name."""
    channels: dict[str, dict[str, list[TimedWord]]] = defaultdict(lambda: defaultdict(list))
    are_numbers = True
    for word in ctm.segments(source):
        channels[word.recording][word.speaker].append(TimedWord(plain_word(word.text), word.start, word.end))
        are_numbers &= word.text.isascii() and word.text.isdigit()
    if are_numbers:
        raise source.error(None, "has numbers in place of words; pass it through `int2sym.pl -f 5 words.txt`")
    return {
        f"{name}-{channel}" if len(own) > 1 else name: sorted(words, key=lambda word: word.start)
        for name, own in channels.items()
        for channel, words in own.items()
    }


def why_untimed(results: Sequence[JuliusResult]) -> str | None:
    """The reason why a Julius log gives no usable times, with the remedy. None if it gives them."""
    best = [hypotheses[0] for result in results for hypotheses in result.segments]
    if not any("word" in hypothesis.alignments for hypothesis in best):
        return "has no times; run Julius with -walign"
    if any(hypothesis.offset is None for hypothesis in best):
        return "does not say where its segments start; run Julius with -cutsilence -realtime"
    if any(result.stripped_seconds > _MAX_SHIFT for result in results):
        return "has shifted times, since Julius removed runs of silent samples; run it with -nostrip"
    return None


def julius_words(result: JuliusResult) -> Iterator[TimedWord]:
    """The timed words of each segment's best hypothesis. The log must have passed `why_untimed`."""
    for best, *_ in result.segments:
        offset, units = best.offset or 0, best.alignments.get("word", [])
        if len(units) < len(best.words):
            message = (
                "Julius aligned no words at %.0f s, so their times are guessed; it fails on runs of zeros"
            )
            _log.warning(message, offset)
            frames = max((unit.last for unit in units), default=0) // len(best.words) or _USUAL_FRAMES
            units = [
                AlignedUnit(word, place * frames, (place + 1) * frames - 1, 0)
                for place, word in enumerate(best.words)
            ]
        for unit in units:
            start = offset + unit.first * result.frame_seconds
            yield TimedWord(plain_word(unit.name), start, start + unit.frames * result.frame_seconds)
