"""N-best lists from a Julius log, with the alignments of -walign and -palign."""

from lmtools.corpus.source import Source
from lmtools.evaluation.transcripts.julius_log import JuliusHypothesis, parse_julius_log
from lmtools.rescoring.nbest.hypothesis import Hypothesis, NBest, words_by_time

_FRAME_SECONDS = 0.01


def _scores(found: JuliusHypothesis) -> tuple[float | None, float | None]:
    """The acoustic and the language score. Without -separatescore there is only their total."""
    if len(found.scores) == 3:
        return found.scores[1], found.scores[2]
    return (found.scores[0] if found.scores else None), None


def _hypothesis(found: JuliusHypothesis) -> Hypothesis:
    timed_phones = found.alignments.get("phoneme", [])
    timed_words = found.alignments.get("word", [])
    if len(timed_words) != len(found.words):
        timed_words = []
    word_spans = [(unit.first, unit.last + 1) for unit in timed_words]

    listed_phones = [phone for word in found.word_phones for phone in word]
    phone_words = [number for number, word in enumerate(found.word_phones) for _ in word]
    if timed_phones and len(timed_phones) != len(listed_phones):
        phone_spans = [(unit.first, unit.last + 1) for unit in timed_phones]
        phone_words = words_by_time(phone_spans, word_spans) if word_spans else []
    if any(number >= len(found.words) for number in phone_words):
        phone_words = []

    acoustic, language = _scores(found)
    return Hypothesis(
        found.words,
        acoustic=acoustic,
        language=language,
        phones=[unit.name for unit in timed_phones] or listed_phones,
        durations=[unit.frames * _FRAME_SECONDS for unit in timed_phones],
        phone_words=phone_words,
        word_scores=[
            (start * _FRAME_SECONDS, end * _FRAME_SECONDS, unit.score * unit.frames)
            for (start, end), unit in zip(word_spans, timed_words, strict=True)
        ],
    )


def read_julius_nbest(source: Source) -> NBest:
    nbest: NBest = {}
    for result in parse_julius_log(source, source.lines()):
        if result.name in nbest:
            raise source.error(result.line, f"the utterance {result.name} is here twice; rename one file")
        if len(result.segments) > 1:
            message = (
                f"{result.name} was decoded in {len(result.segments)} segments, each with a list of its own; "
                "run Julius without -cutsilence and -spsegment, or cut the audio into a file for each"
            )
            raise source.error(result.line, message)
        nbest[result.name] = [_hypothesis(found) for segment in result.segments for found in segment]
    return nbest
