"""`duration train`, `eval` and `show`."""

import logging
from dataclasses import dataclass

import numpy as np

from lmtools.corpus.inputs import Inputs, input_files
from lmtools.errors import LmtoolsError, UsageError
from lmtools.rescoring.durations.baselines import Baselines
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_table import PhoneTable, join_tables
from lmtools.rescoring.durations.questions import ASKED, POS, QUESTIONS, WORD_ATTRIBUTES
from lmtools.rescoring.durations.samples import mean_vowel_length, samples_of
from lmtools.rescoring.durations.timed_phones import read_timed_phones
from lmtools.rescoring.durations.tree import LEAF, grow_tree
from lmtools.rescoring.durations.word_alignment import read_sentences
from lmtools.rescoring.inventory import OTHER_POS
from lmtools.runtime.files import PathLike, check_output
from lmtools.runtime.native import Array
from lmtools.runtime.results import Result
from lmtools.settings import DEFAULT_MIN_LEAF

# One group in this many is held out, as in the paper.
_FOLDS = 5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DurationTraining(Result):
    """`phones` leaves out silences. `questions` is the number that the data can answer, of 146."""

    utterances: int
    phones: int
    held_out_phones: int
    questions: int
    leaves: int


@dataclass(frozen=True)
class DurationErrors(Result):
    """Of predicted less real durations, under `tree`, `linear_context` and `linear`."""

    phones: int
    error_sd_ms: dict[str, float]
    error_mean_ms: dict[str, float]


def _held_out(table: PhoneTable) -> Array:
    """Whole speakers; but whole sentences where speakers are few, or share utterance ids and so read the same."""
    by_speaker = len(set(table.speakers)) >= _FOLDS and len(set(table.names)) == len(table.names)
    groups = np.unique(table.speakers if by_speaker else table.names, return_inverse=True)[1]
    if not groups.max():
        _log.warning("one utterance leaves nothing to hold out, so the tree has one leaf")
    return np.asarray(groups % _FOLDS == 1)


def _answerable(table: PhoneTable) -> Array:
    if not table.has_words.all():
        lacking, reason = np.isin(ASKED, WORD_ATTRIBUTES), "words; give a `word` column or --text"
    else:
        lacking, reason = (ASKED == POS) & (table.pos == OTHER_POS).all(), "known parts of speech"
    if lacking.any():
        _log.warning(
            "%d of the %d questions are left out, since utterances lack %s",
            lacking.sum(),
            len(QUESTIONS),
            reason,
        )
    return np.asarray(~lacking)


def train_durations(
    phones: Inputs,
    output: PathLike,
    *,
    dev: Inputs | None = None,
    text: PathLike | None = None,
    min_leaf: int = DEFAULT_MIN_LEAF,
) -> DurationTraining:
    """Grow the duration tree. Splits are judged on `dev`, or else on a fifth of `phones`."""
    if min_leaf < 2:
        raise UsageError(f"--min-leaf must be at least 2, not {min_leaf}")
    check_output(
        output, [text, *(file.path for group in (phones, dev or phones) for file in input_files(group))]
    )
    sentences = read_sentences(text) if text else None
    table = read_timed_phones(phones, sentences)
    if dev:
        own, table = len(table.names), join_tables([table, read_timed_phones(dev, sentences)])
        held_utterances = np.arange(len(table.names)) >= own
    else:
        held_utterances = _held_out(table)
    allowed, usual_vowel = _answerable(table), mean_vowel_length(table)
    samples = samples_of(table, usual_vowel)
    held_out = held_utterances[samples.utterances]
    tree = grow_tree(samples, held_out, allowed, min_leaf)
    leaves = int((tree.questions == LEAF).sum())
    result = DurationTraining(len(table.names), len(samples), int(held_out.sum()), int(allowed.sum()), leaves)
    DurationModel(tree, Baselines.fit(samples), usual_vowel).save(output, {"training": result.as_dict()})
    return result


def evaluate_durations(model: PathLike, phones: Inputs, *, text: PathLike | None = None) -> DurationErrors:
    """How far the tree and the two linear baselines miss real durations."""
    loaded, table = (
        DurationModel.load(model),
        read_timed_phones(phones, read_sentences(text) if text else None),
    )
    if loaded.needs_words and not table.has_words.all():
        name = table.names[table.has_words.argmin()]
        raise LmtoolsError(f"{model}: asks about words, and {name} has none; give a `word` column or --text")
    samples = samples_of(table, loaded.usual_vowel)
    predicted = {"tree": loaded.tree.predict(samples)[0], **loaded.baselines.predict(samples)}
    errors = {name: means - samples.milliseconds for name, means in predicted.items()}
    return DurationErrors(
        len(samples),
        {name: float(error.std()) for name, error in errors.items()},
        {name: float(error.mean()) for name, error in errors.items()},
    )


def describe_durations(model: PathLike, *, depth: int | None = None) -> str:
    """The tree as indented text, down to `depth` questions."""
    return "\n".join(DurationModel.load(model).tree.lines(depth))
