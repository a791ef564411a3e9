"""The advice that `build` prints: flags that are likely to give a better model, and words without readings."""

from lmtools.api.plan import Plan
from lmtools.export.variants import evident_pronunciation
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.user_words import terms_by_word
from lmtools.pipeline.analysis import AnalysedCorpus
from lmtools.pipeline.counting import Vocabulary
from lmtools.pipeline.writing import BuildResult
from lmtools.settings import Settings
from lmtools.symbols import MARKERS, without_pos

_HIGH_UNKNOWN_SHARE = 0.001
_SMALL_VOCABULARY = 10_000


def _suggested_flags(
    settings: Settings, plan: Plan, corpus: AnalysedCorpus, vocabulary: Vocabulary, result: BuildResult
) -> list[str]:
    flags = []
    takes_background = (
        not vocabulary.tokenizer and plan.gaps.written.unit == "surface" and settings.vocab is None
    )
    if takes_background and settings.background is None and vocabulary.size < _SMALL_VOCABULARY:
        flags.append(
            f"--preset julius or kaldi, which add everyday Japanese to these {vocabulary.size:,} words"
        )
    if not result.tuning:
        if settings.rewrite is None and not all(shard.origin.spoken for shard in corpus.shards):
            flags.append("--rewrite (the text is written)")
        if not settings.is_given("smoothing"):
            flags.append("--smoothing kn")
        flags.append("--tune TRANSCRIPT, if you have a little speech")
    is_size_limited = not vocabulary.tokenizer and settings.vocab is None and settings.vocab_size != 0
    if is_size_limited and result.unknown_types and result.unknown_share > _HIGH_UNKNOWN_SHARE:
        flags.append(f"a larger --vocab-size ({result.unknown_types:,} words were left out)")
    return flags


def _words_without_reading(plan: Plan, vocabulary: Vocabulary) -> list[str]:
    """The words whose reading an export would have to guess. None are listed for split text or subword pieces."""
    unit = plan.gaps.written.unit
    if vocabulary.tokenizer or unit == "char" or not vocabulary.word_statistics.readings:
        return []
    with_reading = {word for word, _ in vocabulary.word_statistics.readings}
    with_reading.update(
        word for word, terms in terms_by_word(plan.terms, unit).items() if any(term.reading for term in terms)
    )
    unread = (word for word in vocabulary.words[len(MARKERS) :] if word not in with_reading)
    return [
        word for word in unread if not evident_pronunciation(word) and not kana_reading(without_pos(word))
    ]


def advice(
    settings: Settings, plan: Plan, corpus: AnalysedCorpus, vocabulary: Vocabulary, result: BuildResult
) -> list[str]:
    flags, unread = (
        _suggested_flags(settings, plan, corpus, vocabulary, result),
        _words_without_reading(plan, vocabulary),
    )
    lines = [f"Likely to help: {'; '.join(flags)}"] if flags else []
    if unread:
        forms = (form for word, form in vocabulary.word_statistics.written if word == unread[0] and form)
        example = next(forms, without_pos(unread[0]))
        lines.append(
            f"{len(unread):,} words, such as {example}, have only a guessed reading or none; `lmtools terms` lists them"
        )
    return lines
