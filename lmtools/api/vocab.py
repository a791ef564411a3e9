"""`vocab`: list the most frequent words of texts, count files and models."""

from dataclasses import dataclass, replace

from lmtools.api.loading import models_and_files, word_frequencies
from lmtools.api.plan import check_gap_settings, count_file_options, make_plan, paths_read, resources_of
from lmtools.api.unused_settings import warn_of_unused_settings
from lmtools.counts.vocabulary import WordStatistics
from lmtools.inputs.files import Inputs, register_output
from lmtools.ngram.model_files import files_of_models
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.pipeline.count_files import open_count_files
from lmtools.pipeline.rewriting import rewrite_corpus
from lmtools.runtime.files import check_output, write_text
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Output, takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings
from lmtools.symbols import MARKERS


@dataclass(frozen=True)
class VocabResult(Result):
    """The words that `vocab` chose.

    Attributes:
        words: The chosen words, the commonest first.
        types: The number of different words in the inputs.
        coverage: The share of the inputs' running words that are among `words`.
    """

    words: list[str]
    types: int
    coverage: float


@takes_streams
def vocab(inputs: Inputs, output: Output | None = None, settings: Settings = DEFAULTS) -> VocabResult:
    """List the commonest words, one to a line, so that `Settings(vocab=...)` can give several models the same.

    Args:
        inputs: A file or folder, or a list of them: text in any format, count files, or ARPA models. Each model
            weighs as much as all texts and count files together.
        output: The list to write.
        settings: How to read and reword the text, its `unit`, and `vocab_size`. Marked fillers are always kept.

    Returns:
        The words, and how much of the inputs they cover.

    Raises:
        LmtoolsError: An input cannot be read or holds no words, or the output is one of the files read.

    Example:
        >>> vocab("text.txt", "words.txt", Settings(vocab_size=3)).words
        ['の', 'て', 'ます']
    """
    models, files = models_and_files(inputs)
    check_output(output, [*paths_read(files, settings), *files_of_models(*models)])
    check_gap_settings(settings)
    with Workspace(resources_of(settings)) as workspace:
        count_files = open_count_files(files, count_file_options(settings), workspace)
        plan = make_plan(settings, count_files)
        corpus = analyse_corpus(plan.reader(files), plan.cache, workspace)
        warn_of_unused_settings("vocab", settings, plan, corpus, count_files)
        word_statistics = rewrite_corpus(corpus, plan.wording, workspace).word_types.finish(
            plan.gaps.written.unit
        )
    word_statistics = word_statistics.in_characters() if plan.gaps.written.unit == "char" else word_statistics
    for counts in count_files:
        word_statistics.add(replace(counts.file.word_statistics, inserted=set()))
    running_words = sum(word_statistics.frequencies.values()) or 1
    for model in models:
        shares = {word: sum(forms.counts.values()) for word, forms in word_frequencies(model).items()}
        shares = {word: share for word, share in shares.items() if word not in MARKERS}
        word_statistics.add(WordStatistics(shares), running_words / (sum(shares.values()) or 1))

    word_statistics.join_cases(plan.vocabulary.terms)
    words = word_statistics.choose(plan.vocabulary.size, terms=plan.vocabulary.terms)[len(MARKERS) :]
    if output is not None:
        write_text(output, "".join(f"{word}\n" for word in words))
        register_output(output, inputs)
    frequencies = {
        word: count for word, count in word_statistics.frequencies.items() if count and word not in MARKERS
    }
    covered = sum(frequencies.get(word, 0) for word in words)
    return VocabResult(words, len(frequencies), covered / (sum(frequencies.values()) or 1))
