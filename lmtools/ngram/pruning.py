"""Relative-entropy pruning (Stolcke, 1998). Dropping (h, w) alone changes bow(h) to bow', and costs

    D = -P(h) [P(w | h) log(bow' P(w | h') / P(w | h)) + (1 - sum of listed P(v | h)) log(bow' / bow(h))]

exp(D) - 1 is then the relative rise in perplexity. P(h) is how often h occurs in the model's own text. Stolcke's
chain rule over the lower orders is far from that for Kneser-Ney.
An n-gram is worth at least as much as any that it is the prefix or suffix of, so those stay while it does.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from lmtools.ngram.marginals import marginals_of
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.ngram.sums import Contexts, lower_logs, powers
from lmtools.ngram.well_formed import renormalise, without_empty_orders
from lmtools.runtime.native import Array

_TINY = 1e-30


def _rises(model: BackoffModel, shares: Array, ngrams: Ngrams) -> Array:
    """exp(D) - 1 for each of some n-grams. `shares` has P(h) for each n-gram of the order below."""
    contexts = Contexts.of(model, ngrams.words)
    log_probs, lower_order_logs = ngrams.log_probabilities, lower_logs(model, ngrams)
    own, lower = powers(log_probs), powers(lower_order_logs)
    # What the listed words leave of P(. | h) and of P(. | h').
    own_left, lower_left = (
        np.maximum(1 - contexts.sums(each), _TINY).take(contexts.runs) for each in (own, lower)
    )
    old_backoff = np.log(own_left / lower_left)
    new_backoff = np.log((own_left + own) / (lower_left + lower))
    word_change = own * (new_backoff + (lower_order_logs - log_probs) * np.log(10))
    unlisted_change = own_left * (new_backoff - old_backoff)
    history = shares.take(contexts.rows).take(contexts.runs)
    entropy = np.maximum(-history * (word_change + unlisted_change), 0)
    return np.asarray(np.expm1(entropy), np.float32)


def perplexity_rises(model: BackoffModel, protected_bigrams: Array | None = None) -> list[Array]:
    """For each order from 2, the relative rise in perplexity that dropping each n-gram would cause.

    The model must be `well_formed`. The rows of `protected_bigrams` get an infinite worth.
    """
    marginals = marginals_of(model)
    worths = [
        np.concatenate(list(ngrams.map_parts(partial(_rises, model, shares))))
        for ngrams, shares in zip(model.orders[1:], marginals.shares[1:], strict=False)
    ]
    for order in range(model.order, 2, -1):
        links = marginals.links[order - 1]
        np.maximum.at(worths[order - 3], links.contexts, worths[order - 2])
        np.maximum.at(worths[order - 3], links.suffixes, worths[order - 2])
    if protected_bigrams is not None and worths:
        found = model.orders[1].find(protected_bigrams)
        worths[0][found[found >= 0]] = np.inf
    return worths


def best(worths: list[Array], count: int) -> list[Array]:
    """For each order from 2, a mask of the n-grams that are among the `count` of greatest `perplexity_rises`.

    Lower orders win ties, since they may be prefixes or suffixes of longer n-grams.
    """
    joined = np.concatenate([np.empty(0, np.float32), *worths])
    if count >= len(joined):
        return [np.ones(len(part), bool) for part in worths]
    best_dropped = len(joined) - count - 1
    limit = np.partition(joined, best_dropped)[best_dropped]
    kept = joined > limit
    ties = np.flatnonzero(joined == limit)
    room = count - int(kept.sum())
    kept[ties[:room]] = True
    order_ends = np.cumsum([len(part) for part in worths[:-1]])
    return np.split(kept, order_ends)


def pruned(model: BackoffModel, kept: list[Array]) -> BackoffModel:
    """The model with only the n-grams marked in `kept`, for each order from 2, and new back-off weights."""
    unigrams = replace(model.orders[0], log_backoffs=np.zeros_like(model.orders[0].log_backoffs))
    longer = [ngrams[rows] for ngrams, rows in zip(model.orders[1:], kept, strict=True)]
    smaller = without_empty_orders(BackoffModel(model.vocabulary, [unigrams, *longer]))
    renormalise(smaller)
    return smaller
