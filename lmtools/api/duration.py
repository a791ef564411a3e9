"""`duration train`, `eval` and `show`: make and examine a model of phone durations."""

import logging
from dataclasses import dataclass

from lmtools.errors import LmtoolsError, UsageError
from lmtools.inputs.files import Inputs, announce_formats, as_input_list, expand_paths
from lmtools.rescoring.durations.growth import GrowthOptions
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_table import join_tables
from lmtools.rescoring.durations.timed_phones import read_timed_phones
from lmtools.rescoring.durations.training import default_growth, train_model
from lmtools.rescoring.durations.word_alignment import read_sentences
from lmtools.runtime.files import check_output
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, takes_streams

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DurationTraining(Result):
    """What a duration model was trained on.

    Attributes:
        utterances: The number of utterances read, including those of `dev`.
        phones: The number of their phones, without silences.
        held_out_phones: How many of those phones were held out to validate the tree's splits.
        questions: How many of the paper's 146 questions the data can answer.
        leaves: The number of leaves of the tree.
    """

    utterances: int
    phones: int
    held_out_phones: int
    questions: int
    leaves: int


@dataclass(frozen=True)
class DurationErrors(Result):
    """The errors of predicted durations (predicted minus real), under the keys `tree`, `linear_context` and `linear`.

    Attributes:
        phones: The number of phones predicted, without silences.
        error_sd_ms: The standard deviation of each predictor's error, in milliseconds.
        error_mean_ms: The mean of each predictor's error, in milliseconds.
    """

    phones: int
    error_sd_ms: dict[str, float]
    error_mean_ms: dict[str, float]


@takes_streams
def train_durations(
    phones: Inputs,
    output: Output,
    *,
    dev: Inputs | None = None,
    text: Input | None = None,
    min_leaf: int | None = None,
    paper: bool = False,
) -> DurationTraining:
    """Grow the decision tree of phone durations, and write it.

    Args:
        phones: Files or folders of timed phones: TSV, CSV, HTK labels, TextGrid or CTM.
        output: The model to write.
        dev: Timed phones on which each split is validated. By default, a fifth of `phones` is held out.
        text: A file with each utterance's sentence, for the questions about words and parts of speech.
        min_leaf: The fewest training phones in a leaf. By default 1 in 15,000 and at least 20; with `paper`, 300.
        paper: Grow the tree as Ohkawa et al. do: with their questions alone, and each leaf fitted by itself.

    Returns:
        The sizes of the data and of the tree.

    Raises:
        UsageError: `min_leaf` is under 2.
        LmtoolsError: An input is malformed or only silence, `text` lacks an utterance, or `output` is an input.
    """
    if min_leaf is not None and min_leaf < 2:
        raise UsageError(f"--min-leaf must be at least 2, not {min_leaf}")
    if not phones:
        raise UsageError("no input was given")
    check_output(output, [text, *expand_paths(as_input_list(phones) + as_input_list(dev or []))])

    sentences = read_sentences(text) if text else None
    formats: list[str] = []
    table = read_timed_phones(phones, sentences, formats)
    first_dev = None
    if dev:
        first_dev = len(table.names)
        table = join_tables([table, read_timed_phones(dev, sentences, formats)])
    announce_formats(formats)
    growth = GrowthOptions() if paper else default_growth(table)
    if min_leaf is not None:
        growth = growth._replace(min_leaf=min_leaf)
    trained = train_model(table, first_dev, growth)
    result = DurationTraining(
        utterances=len(table.names),
        phones=trained.phones,
        held_out_phones=trained.held_out_phones,
        questions=trained.questions,
        leaves=trained.model.tree.leaves,
    )
    trained.model.save(output, {"training": result.as_dict()})
    return result


@takes_streams
def evaluate_durations(model: Input, phones: Inputs, *, text: Input | None = None) -> DurationErrors:
    """Measure the errors in the durations that the tree and the two linear baselines predict.

    Args:
        model: A model from `train_durations`.
        phones: Files or folders of timed phones.
        text: A file with each utterance's sentence, if the phones have no words.

    Returns:
        The mean and the spread of each predictor's error.

    Raises:
        LmtoolsError: An input is malformed, or the model asks about words and an utterance has none.
    """
    loaded = DurationModel.load(model)
    sentences = read_sentences(text) if text else None
    formats: list[str] = []
    table = read_timed_phones(phones, sentences, formats)
    announce_formats(formats)
    if loaded.needs_words and not table.has_words.all():
        name = table.names[table.has_words.argmin()]
        raise LmtoolsError(f"{model}: asks about words, and {name} has none; give a `word` column or --text")
    if text and not loaded.needs_words:
        _log.warning(
            "--text has no effect, as %s asks nothing about words; leave it out, or train with it", model
        )
    errors = loaded.prediction_errors(table)
    return DurationErrors(
        phones=len(errors["tree"]),
        error_sd_ms={name: float(error.std()) for name, error in errors.items()},
        error_mean_ms={name: float(error.mean()) for name, error in errors.items()},
    )


@takes_streams
def describe_durations(model: Input, *, depth: int | None = None) -> str:
    """Show the tree. In a leaf, d is a phone's length and v the local mean vowel length.

    Args:
        model: A model from `train_durations`.
        depth: Stop after this many questions. By default, the whole tree is shown.

    Returns:
        Indented text, with a line for each node.

    Raises:
        LmtoolsError: The file is not a duration model, or is damaged.
    """
    if depth is not None and depth < 0:
        _log.warning("--depth has no effect below 0, so the whole tree is shown; give 0 or more")
    tree = DurationModel.load(model).tree
    return "\n".join(tree.lines(depth))
