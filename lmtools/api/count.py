"""`count`: write the expected n-gram counts of texts and count files."""

from collections.abc import Sequence
from dataclasses import replace

from lmtools.api.plan import (
    check_gap_settings,
    count_file_options,
    make_plan,
    paths_read,
    resources_of,
)
from lmtools.api.unused_settings import warn_of_unused_settings
from lmtools.inputs.files import Inputs, input_files, register_output
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.pipeline.count_files import open_count_files
from lmtools.pipeline.counting import choose_vocabulary, count_corpus
from lmtools.pipeline.gap_filling import fill_gaps
from lmtools.pipeline.rewriting import rewrite_corpus
from lmtools.pipeline.writing import CountResult, write_count_file, write_srilm_counts
from lmtools.runtime.files import check_output
from lmtools.runtime.sources import Output, takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings


@takes_streams
def count(
    inputs: Inputs,
    output: Output,
    settings: Settings = DEFAULTS,
    *,
    weights: Sequence[float] | None = None,
    srilm: bool = False,
) -> CountResult:
    """Write the expected n-gram counts of texts and count files, for `build` to take later.

    Args:
        inputs: A file or folder, or a list of them: text in any format, files from `count`, or SRILM's counts.
        output: The count file to write.
        settings: How to read, fill gaps and count. Every word is kept, unless they set a vocabulary.
        weights: A weight for each of `inputs`, by which its counts are multiplied.
        srilm: Write SRILM's text counts, which may be fractions. They have no readings and no settings.

    Returns:
        The size of the text and of the counts.

    Raises:
        UsageError: The weights or settings do not suit the inputs.
        LmtoolsError: An input cannot be read or holds no words, or the output is one of the inputs.

    Example:
        >>> once = count("text.txt", "text.counts")
        >>> twice = count(["text.counts", "text.counts"], "twice.counts")
        >>> twice.words == 2 * once.words, twice.ngrams == once.ngrams
        (True, True)
    """
    files = input_files(inputs, weights)
    check_output(output, paths_read(files, settings))
    check_gap_settings(settings)

    with Workspace(resources_of(settings)) as workspace:
        count_files = open_count_files(files, count_file_options(settings), workspace)
        plan = make_plan(settings, count_files)
        # Keep every word, count forward, and keep what Kneser-Ney needs, so that the file suits any later build.
        kept_words = replace(plan.vocabulary, size=settings.vocab_size or 0)
        counting = replace(plan.counting, with_tails=not srilm, reverse=False)
        corpus = analyse_corpus(plan.reader(files), plan.cache, workspace)
        warn_of_unused_settings("count", settings, plan, corpus, count_files)

        corpus = rewrite_corpus(corpus, plan.wording, workspace)
        text = fill_gaps(corpus, plan.gaps, counting.order)
        vocabulary = choose_vocabulary(text, count_files, kept_words)
        counts = count_corpus(text, count_files, vocabulary, counting, workspace)
        if srilm:
            result = write_srilm_counts(counts, output, workspace)
            register_output(output, inputs)
            return result
        return write_count_file(counts, files, plan.terms, output, workspace)
