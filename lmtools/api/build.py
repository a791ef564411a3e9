"""`build`."""

from collections.abc import Sequence
from dataclasses import replace

from lmtools.api.advice import advice
from lmtools.api.idle_settings import warn_of_heavy_weights, warn_of_idle_settings
from lmtools.api.plan import (
    check_gap_settings,
    count_file_options,
    make_plan,
    paths_read,
    resources_of,
)
from lmtools.api.tune import tune_settings
from lmtools.inputs.files import Inputs, input_files
from lmtools.ngram.estimation import estimate
from lmtools.ngram.model_files import check_model_output, load_model, writing_model
from lmtools.pipeline.analysed_inputs import AnalysedInputs
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.pipeline.count_files import open_count_files
from lmtools.pipeline.counting import choose_vocabulary, count_corpus
from lmtools.pipeline.gap_filling import fill_gaps
from lmtools.pipeline.rewriting import rewrite_corpus
from lmtools.pipeline.term_adding import add_terms
from lmtools.pipeline.tuning_text import read_tuning_text
from lmtools.pipeline.writing import BuildResult, write_model
from lmtools.runtime.sources import Output, name_of, takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings


@takes_streams
def build(
    inputs: Inputs,
    output: Output,
    settings: Settings = DEFAULTS,
    *,
    weights: Sequence[float] | None = None,
    tune: Inputs | None = None,
) -> BuildResult:
    """Write an ARPA model of texts and count files, with its description and readings beside it.

    Args:
        inputs: A file or folder, or a list of them: text in any format, files from `count`, or SRILM's counts.
        output: The ARPA file to write. It is compressed if its name ends in .gz, .bz2 or .xz.
        settings: How to read, fill gaps, count and smooth.
        weights: A weight for each of `inputs`, by which its counts are multiplied.
        tune: Speech on which to choose those of the smoothing, order, cut-off, filler method, style,
            rewriting and weights that are not given.

    Returns:
        The size of the text and of the model, and what tuning chose.

    Raises:
        UsageError: The weights or settings do not suit the inputs.
        LmtoolsError: An input cannot be read or holds no words, or the output is one of the files read.

    Example:
        >>> result = build("text.txt", "lm.arpa", Settings(order=2, smoothing="kn"))
        >>> len(result.ngrams), result.pause_share > 0
        (2, True)
    """
    tunes = tune is not None
    files = input_files(inputs, weights, tunes_weights=tunes and weights is None)
    tuning_files = [] if tune is None else input_files(tune)
    check_model_output(output, paths_read(files + tuning_files, settings))
    check_gap_settings(settings, tunes=tunes)

    with Workspace(resources_of(settings)) as workspace:
        stored = open_count_files(files, count_file_options(settings), workspace)
        plan = make_plan(settings, stored)
        reader = plan.reader(files)
        speech = read_tuning_text(tuning_files, reader, plan.cache, workspace)
        analysed = AnalysedInputs(files, analyse_corpus(reader, plan.cache, workspace), stored)
        tuning = None
        if speech:
            tuned, analysed, tuning = tune_settings(settings, analysed, weights, speech, workspace)
            plan = make_plan(tuned, stored)
        warn_of_idle_settings("build", settings, plan, analysed.corpus, stored)
        warn_of_heavy_weights(plan, weights)

        corpus = rewrite_corpus(analysed.corpus, plan.wording, workspace)
        text = fill_gaps(corpus, plan.gaps, plan.counting.order)
        vocabulary = choose_vocabulary(text, analysed.stored, plan.vocabulary)
        counts = count_corpus(text, analysed.stored, vocabulary, plan.counting, workspace)
        model = estimate(counts.runs, vocabulary.words, plan.smoother, workspace)
        has_terms = not set(plan.vocabulary.terms).isdisjoint(vocabulary.words)
        plain = workspace.new_folder() / "lm.arpa" if has_terms else output
        with writing_model(plain):
            result = write_model(model, counts, analysed.files, plan.terms, tuning, plain, workspace)
        result = replace(result, advice=advice(settings, plan, corpus, vocabulary, result))
        if not has_terms:
            return result
        built = load_model(name_of(plain))
        raised = add_terms(
            built,
            plan.terms,
            built.description.settings["unit"],
            output,
            is_closed=settings.vocab is not None,
        )
        return replace(result, ngrams=raised.sizes)
