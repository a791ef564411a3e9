"""Training the duration model: choosing the held-out utterances, and the questions that the data can answer."""

import logging
from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.durations.baselines import Baselines
from lmtools.rescoring.durations.growth import GrowthOptions, grow_tree
from lmtools.rescoring.durations.long_vowels import with_long_vowels
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_set import SILENCE
from lmtools.rescoring.durations.phone_table import PhoneTable
from lmtools.rescoring.durations.questions import (
    ATTRIBUTE_ASKED,
    PAPER_QUESTIONS,
    POS,
    QUESTIONS,
    WORD_ATTRIBUTES,
)
from lmtools.rescoring.durations.samples import PhoneSamples, mean_vowel_length, samples_of
from lmtools.rescoring.parts_of_speech import OTHER_POS
from lmtools.runtime.native import Array

# One group in this many is held out, as in the paper.
_FOLDS = 5
# The paper's smallest leaf is 300 of 4.6M phones. The other two constants were chosen on parts of JSUT and JVS.
_PHONES_PER_LEAF_PHONE = 15_000
_SMALLEST_MIN_LEAF = 20
_PRIOR_COUNT = 200
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TrainedDurations:
    """A model, with the counts of spoken phones and of the paper's questions that were used to grow it."""

    model: DurationModel
    phones: int
    held_out_phones: int
    questions: int


def _held_out_fifth(table: PhoneTable) -> Array:
    """A mask of the held-out utterances: a fifth of the speakers.

    Where speakers are few, or share utterance ids and so read the same text, it is a fifth of the sentences.
    """
    has_many_speakers = len(set(table.speakers)) >= _FOLDS
    has_distinct_ids = len(set(table.names)) == len(table.names)
    keys = table.speakers if has_many_speakers and has_distinct_ids else table.names
    _, groups = np.unique(keys, return_inverse=True)
    if not groups.max():
        _log.warning("one utterance leaves nothing to hold out, so the tree has one leaf")
    return np.asarray(groups % _FOLDS == 1)


def _answerable_questions(table: PhoneTable) -> Array:
    if not table.has_words.all():
        left_out = np.isin(ATTRIBUTE_ASKED, WORD_ATTRIBUTES)
        lacking = "words; give a `word` column or --text"
    elif (table.pos == OTHER_POS).all():
        left_out = ATTRIBUTE_ASKED == POS
        lacking = "known parts of speech"
    else:
        return np.ones(len(QUESTIONS), bool)
    _log.warning(
        "%d of the %d questions are left out, since utterances lack %s",
        left_out.sum(),
        len(PAPER_QUESTIONS),
        lacking,
    )
    return ~left_out


def default_growth(table: PhoneTable) -> GrowthOptions:
    spoken = int((table.phones != SILENCE).sum())
    min_leaf = max(spoken // _PHONES_PER_LEAF_PHONE, _SMALLEST_MIN_LEAF)
    return GrowthOptions(min_leaf, _PRIOR_COUNT, asks_neighbours=True)


def _joined_samples(table: PhoneTable) -> tuple[float, PhoneSamples]:
    joined = with_long_vowels(table)
    mean_vowel_ms = mean_vowel_length(joined)
    return mean_vowel_ms, samples_of(joined, mean_vowel_ms)


def train_model(table: PhoneTable, first_dev: int | None, growth: GrowthOptions) -> TrainedDurations:
    """Grow the tree, and fit the baselines to the same phones.

    The utterances from index `first_dev` on are held out to evaluate splits. With None, a fifth of all are.
    """
    numbers = np.arange(len(table.names))
    held_utterances = _held_out_fifth(table) if first_dev is None else numbers >= first_dev
    allowed = _answerable_questions(table)
    allowed[len(PAPER_QUESTIONS) :] = growth.asks_neighbours

    def fit(written: PhoneTable, questions: Array) -> TrainedDurations:
        mean_vowel_ms, samples = _joined_samples(written)
        held_out = held_utterances[samples.utterances]
        tree = grow_tree(samples, held_out, questions, growth)
        return TrainedDurations(
            DurationModel(tree, Baselines.fit(samples), mean_vowel_ms),
            phones=len(samples),
            held_out_phones=int(held_out.sum()),
            questions=int(allowed[: len(PAPER_QUESTIONS)].sum()),
        )

    if table.has_words.all():
        trained = fit(table, allowed)
        if trained.model.needs_words:
            return trained
    # A model that asks nothing about words is used without them, so doubled vowels are joined across words.
    return fit(table.without_words(), allowed & ~np.isin(ATTRIBUTE_ASKED, WORD_ATTRIBUTES))
