"""`build`: from texts and count files to an ARPA model."""

from collections.abc import Sequence
from dataclasses import replace

from lmtools.api.advice import advice
from lmtools.api.plan import (
    check_gap_settings,
    count_file_options,
    make_plan,
    paths_read,
    resources_of,
)
from lmtools.api.presets import preset_values, with_preset
from lmtools.api.tunable_settings import as_flags
from lmtools.api.tune import tune_background_weight, tune_settings
from lmtools.api.unused_settings import warn_if_given, warn_of_unused_settings, warn_of_weights_above_one
from lmtools.inputs.files import Inputs, input_files
from lmtools.ngram.estimation import estimate
from lmtools.ngram.model_files import ModelParts, check_model_output, save_model
from lmtools.pipeline.analysed_inputs import AnalysedInputs
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.pipeline.background import Mixer, load_background
from lmtools.pipeline.count_files import open_count_files
from lmtools.pipeline.counting import choose_vocabulary, count_corpus
from lmtools.pipeline.gap_filling import fill_gaps
from lmtools.pipeline.rewriting import rewrite_corpus
from lmtools.pipeline.term_adding import add_terms
from lmtools.pipeline.tuning_text import TuningText, read_tuning_text
from lmtools.pipeline.writing import BuildResult, describe_model
from lmtools.runtime.sources import Output, name_of, takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings, background_of


def _mix_background(
    mixer: Mixer, settings: Settings, speech: TuningText | None, result: BuildResult
) -> tuple[ModelParts, BuildResult]:
    """The mixture with the background, and the result with any tuning of its weight added.

    The weight is tuned on `speech` if there is any, unless the user gave it.
    """
    if speech is None or result.tuning is None or settings.is_given("background_weight"):
        return mixer.mixed(settings.background_weight), result
    choice = tune_background_weight(mixer, speech)
    parts = mixer.mixed(choice.value)
    tuning = replace(
        result.tuning,
        choices=[*result.tuning.choices, replace(choice, ngrams=sum(parts.model.sizes))],
        flags=f"{result.tuning.flags} {as_flags({choice.setting: choice.value})}".lstrip(),
    )
    description = replace(parts.description, tuning=tuning.as_dict())
    return parts._replace(description=description), replace(result, tuning=tuning)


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
        settings: How to read, fill gaps, count and smooth, and which background to mix in; or a preset.
        weights: A weight for each of `inputs`, by which its counts are multiplied.
        tune: Transcripts on which to tune each of these, unless it is given: the smoothing, order, cut-off, filler
            method, gap model, rewriting, weights and background weight.

    Returns:
        The size of the text and of the model, and what tuning chose.

    Raises:
        UsageError: The weights or settings do not suit the inputs.
        LmtoolsError: An input cannot be read or holds no words, the background has other tokens, or the output is
            one of the files read.

    Example:
        >>> result = build("text.txt", "lm.arpa", Settings(order=2, smoothing="kn"))
        >>> len(result.ngrams), result.pause_share > 0
        (2, True)
    """
    given, settings = settings, with_preset(settings)
    tunes = tune is not None
    files = input_files(inputs, weights, tunes_weights=tunes and weights is None)
    tuning_files = [] if tune is None else input_files(tune)
    check_model_output(output, paths_read(files + tuning_files, settings))
    check_gap_settings(settings, tunes=tunes)

    with Workspace(resources_of(settings)) as workspace:
        # Read the inputs, and split their text into words.
        count_files = open_count_files(files, count_file_options(settings), workspace)
        plan = make_plan(settings, count_files)
        background = load_background(background_of(settings), settings.unit, plan.vocabulary.tokenizer)
        reader = plan.reader(files)
        speech = read_tuning_text(tuning_files, reader, plan.cache, workspace)
        analysed = AnalysedInputs(files, analyse_corpus(reader, plan.cache, workspace), count_files)

        # Tune the settings that were not given, and warn of those that have no effect.
        tuning = None
        if speech:
            tuned, analysed, tuning = tune_settings(settings, analysed, weights, speech, workspace)
            plan = make_plan(tuned, count_files)
        # A preset's flags are not warned of, except --pauses: count files keep their own pauses whatever it says.
        warn_of_unused_settings(
            "build", replace(given, pauses=settings.pauses), plan, analysed.corpus, count_files
        )
        if background is None and settings.background_weight:
            warn_if_given(settings, ["background_weight"], "there is no --background")
        warn_of_weights_above_one(plan, weights)

        # Rewrite as speech, add pauses and fillers, count, and smooth.
        corpus = rewrite_corpus(analysed.corpus, plan.wording, workspace)
        text = fill_gaps(corpus, plan.gaps, plan.counting.order)
        vocabulary = choose_vocabulary(text, analysed.stored, plan.vocabulary)
        counts = count_corpus(text, analysed.stored, vocabulary, plan.counting, workspace)
        model = estimate(counts.runs, vocabulary.words, plan.smoother, workspace)
        built = describe_model(model, counts, analysed.files, plan.terms, tuning)
        advised = advice(settings, plan, corpus, vocabulary, built.result)
        result = replace(built.result, advice=advised, preset_flags=as_flags(preset_values(given)))

        # Write the model. It is loaded into memory first only if a background or terms must be added.
        has_terms = not set(plan.vocabulary.terms).isdisjoint(vocabulary.words)
        if background is None and not has_terms:
            built.write(output, workspace)
            return result
        parts = built.parts(workspace)
        if background:
            mixer = Mixer.of(parts, name_of(output), background, vocabulary, plan.vocabulary)
            # Each step makes a whole new model, so the one before is freed first.
            del parts
            workspace.budget.make_room()
            parts, result = _mix_background(mixer, settings, speech, result)
            del mixer, background
            workspace.budget.make_room()
        if has_terms:
            unit = parts.description.settings["unit"]
            parts = add_terms(parts, plan.terms, unit, is_closed=settings.vocab is not None)
        save_model(parts.model, output, parts.description, parts.readings)
        return replace(result, ngrams=parts.model.sizes, unknown_types=parts.description.unknown_types)
