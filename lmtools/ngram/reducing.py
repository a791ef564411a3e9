"""Models with fewer words, or without pauses. Each takes a `well_formed` model, and gives one that sums to 1."""

from collections.abc import Collection
from functools import partial

import numpy as np

from lmtools.counts.table import context_numbers, context_starts
from lmtools.ngram.model import LOG_ZERO, BackoffModel, Ngrams
from lmtools.ngram.sums import powers
from lmtools.ngram.well_formed import renormalise, well_formed, without_empty_orders
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, MARKERS, SP

# A context that loses nearly all of its probability leaves the rest to backing off.
_MOST_LOST = 0.99


def _kept_ngrams(is_kept: Array, ngrams: Ngrams) -> Ngrams:
    """The n-grams that hold only kept words, in new ids. Each context's are scaled up for what it lost."""
    starts = context_starts(ngrams.words)
    contexts = context_numbers(starts, len(ngrams))
    lost = np.bincount(contexts, powers(ngrams.log_probabilities) * ~is_kept[ngrams.words[:, -1]])
    rows = np.flatnonzero(np.logical_and.reduce([is_kept.take(column) for column in ngrams.words.T]))
    left = 1 - np.minimum(lost, _MOST_LOST if ngrams.words.shape[1] > 1 else 1 - 1e-12)
    log_probs = np.minimum(ngrams.log_probabilities[rows] - np.log10(left)[contexts[rows]], 0).astype(
        np.float32
    )
    new_ids = (np.cumsum(is_kept) - 1).astype(np.uint32)
    return Ngrams.without_backoffs(new_ids.take(ngrams.words.take(rows, axis=0)), log_probs)


def without_words(model: BackoffModel, words: Collection[str]) -> BackoffModel:
    """The model without these words. The others keep their ratios in each context."""
    is_kept = np.array([word not in words for word in model.vocabulary])
    if is_kept.all():
        return model
    orders = [
        Ngrams.joined(each.map_parts(partial(_kept_ngrams, is_kept)), each.disk) for each in model.orders
    ]
    vocabulary = [word for word in model.vocabulary if word not in words]
    reduced = without_empty_orders(BackoffModel(vocabulary, orders))
    reduced.orders[0].log_probabilities[reduced.ids[BOS]] = LOG_ZERO
    renormalise(reduced)
    return reduced


def with_only(model: BackoffModel, words: Collection[str]) -> BackoffModel:
    """The model with its markers, and no other word but these."""
    return without_words(model, model.ids.keys() - words - set(MARKERS))


def _before_last(rows: Array, word: int) -> Array:
    return np.insert(rows, rows.shape[1] - 1, word, axis=1)


def without_pauses(model: BackoffModel) -> BackoffModel:
    """The model of the same speech with its pauses left out. A word follows at once, or after a pause:

        P'(w | h) = P(w | h) + P(<sp> | h) P(w | h <sp>)

    An n-gram with a pause inside it is listed without that pause.
    """
    if SP not in model.ids:
        return model
    pause = model.ids[SP]
    vocabulary = [word for word in model.vocabulary if word != SP]
    orders = []
    for order, ngrams in enumerate(model.orders, 1):
        rows = ngrams.words[(ngrams.words != pause).all(axis=1)]
        if 1 < order < model.order:
            longer = model.orders[order].words
            paused = longer[(longer[:, -2] == pause) & ((longer == pause).sum(axis=1) == 1)]
            bridging = np.delete(paused, -2, axis=1)
            rows = np.concatenate([rows, bridging[ngrams.find(bridging) < 0]])
        probabilities = powers(model.score(rows)[0])
        if order > 1:
            through_pause = _before_last(rows, pause)
            probabilities += powers(model.score(through_pause[:, :-1])[0] + model.score(through_pause)[0])
        else:
            probabilities /= probabilities.sum()
        log_probs = np.log10(np.clip(probabilities, 1e-99, 1)).astype(np.float32)
        orders.append(Ngrams.without_backoffs(rows - (rows > pause).astype(np.uint32), log_probs))
    reduced = well_formed(BackoffModel(vocabulary, orders, model.lists_unknown))
    renormalise(reduced)
    return reduced
