"""Training that starts from another gap model, so that a small corpus only has to show how it differs."""

from dataclasses import replace

import numpy as np

from lmtools.gaps.crf import Crf
from lmtools.gaps.crf_descent import minimise
from lmtools.gaps.crf_objective import Objective
from lmtools.gaps.crf_training import frequent_pairs
from lmtools.gaps.features import Features, FeatureVocabulary
from lmtools.gaps.filler_forms import FillerSelection
from lmtools.gaps.labels import labels_seen
from lmtools.runtime.native import Array

# The penalties, as multiples of `l2`. A base is a better guess than zero, so weights are held closer to it.
WEIGHT_PENALTY = 3.0
# Corpora differ most in how often people pause and hesitate at all, so the biases are almost free.
BIAS_PENALTY = 0.15
# The base model's counts of filler forms weigh as much as this many fillers of the new corpus.
PRIOR_FILLERS = 300.0


def _padded(table: Array, *lengths: int) -> Array:
    """A table extended with zeros, so that its first dimensions have these lengths."""
    padded = np.zeros((*lengths, *table.shape[len(lengths) :]), table.dtype)
    padded[tuple(map(slice, table.shape))] = table
    return padded


def widened(crf: Crf, inventory: FeatureVocabulary, word_pairs: Array) -> Crf:
    """The same CRF with zero weights for the new values of an `extended` inventory, and for new word `word_pairs`."""
    keys = np.union1d(crf.word_pair_keys, word_pairs)
    word_pair = np.zeros((len(keys), *crf.word_pair.shape[1:]), np.float32)
    word_pair[np.searchsorted(keys, crf.word_pair_keys)] = crf.word_pair
    tags = len(inventory.pos)
    return replace(
        crf,
        word=_padded(crf.word, len(inventory.words)),
        pos=_padded(crf.pos, tags),
        pos_pair=_padded(crf.pos_pair, tags, tags),
        mora=_padded(crf.mora, len(inventory.morae)),
        word_pair_keys=keys,
        word_pair=word_pair,
    )


def adapt_crf(base: Crf, features: Features, labels: Array, inventory: FeatureVocabulary, l2: float) -> Crf:
    """A CRF trained with its prior centred on the weights of `base`. `inventory` extends that of `base`."""
    centre = widened(base, inventory, frequent_pairs(features))
    centre = replace(centre, present=base.present | labels_seen(labels))
    objective = Objective(features, labels, centre, WEIGHT_PENALTY * l2, BIAS_PENALTY * l2)
    return objective.crf(minimise(objective))


def adapt_selection(base: FillerSelection, own: FillerSelection) -> FillerSelection:
    """The corpus's `own` counts of filler forms plus those of `base`, scaled to at most PRIOR_FILLERS."""
    if base.counts.sum() > PRIOR_FILLERS:
        base = base.scaled(PRIOR_FILLERS)
    return own.plus(base)
