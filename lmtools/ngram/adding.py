"""Terms in a back-off model, each as one more member of a class of its words.

A term t gains the probability a(t) that brings it up to a floor, and all words give up the sum in proportion.
One that stands in no bigram has no contexts of its own, so all its probability counts as gained.
With weights u(m) for the members of its class, and Z = sum of u(m) P(m), its bigrams gain

    P(t | v) += a(t) / Z * sum of u(m) E(m | v)
    P(w | t) += a(t) / P(t) / Z * sum of u(m) P(m) E(w | m)

where E(w | v) = P(w | v) - bow(v) P(w) is what a listed bigram has over backing off. Only the v and w that matter
most are listed. Longer n-grams stay as they are, and all back-off weights are set again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lmtools.ngram.model import LOG_ZERO, BackoffModel, Ngrams
from lmtools.ngram.sums import powers
from lmtools.ngram.well_formed import distinct_rows, renormalise
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, EOS

# A term's least 1-gram probability, and the most that all terms' floors add up to. Chosen by decoding; see
# docs/results.md. Other text's perplexity rises by about that sum.
_USUAL_FLOOR = 1e-4
_MOST_FOR_ALL = 0.011
_NO_PROBABILITY = 1e-90
# The bigrams that a term gets on each side. A long list's terms get fewer, so that all add about _USUAL_BIGRAMS.
_FEWEST_CONTEXTS, _MOST_CONTEXTS = 20, 200
_USUAL_BIGRAMS = 120_000
# Terms take at most this share of any context's probability, so that its own words keep a part.
_MOST_TAKEN = 0.8


@dataclass(frozen=True)
class WordClass:
    """A class of words: the ids of the `terms` that join it, and of the model's words that are its `members`.

    `weights` has u(m) for each member.
    """

    terms: Array
    members: Array
    weights: Array


class _Gains(NamedTuple):
    bigrams: Array
    probabilities: Array


def has_bigram(model: BackoffModel) -> Array:
    """For each word, whether it stands in any bigram."""
    words = model.orders[1].words.ravel() if model.order > 1 else np.empty(0, np.intp)
    return np.bincount(words, minlength=len(model.vocabulary)) > 0


def with_words(model: BackoffModel, words: Sequence[str]) -> BackoffModel:
    """The model with these words added to its vocabulary, each with a probability of almost 0."""
    size = len(model.vocabulary)
    ids = np.arange(size, size + len(words), dtype=np.uint32)[:, None]
    new = Ngrams.without_backoffs(ids, np.full(len(words), LOG_ZERO, np.float32))
    unigrams = Ngrams.joined([model.orders[0], new])
    return BackoffModel([*model.vocabulary, *words], [unigrams, *model.orders[1:]])


def _largest_in_row(table: Any, row: int, frequencies: Array | None, count: int) -> tuple[Array, Array]:
    """The columns and values of the `count` largest positive cells in a row of a sparse table.

    With `frequencies`, cells are ranked by their value times their column's frequency.
    """
    cells = slice(table.indptr[row], table.indptr[row + 1])
    words, values = table.indices[cells], table.data[cells]
    importances = values if frequencies is None else values * frequencies[words]
    best = np.lexsort((words, -importances))[:count]
    best = best[importances[best] > 0]
    return words[best], values[best]


def _pairs(firsts: Array, seconds: Array) -> Array:
    """Every bigram of one of `firsts` and one of `seconds`."""
    return np.column_stack([np.repeat(firsts, len(seconds)), np.tile(seconds, len(firsts))]).astype(np.uint32)


def _memberships(classes: Sequence[WordClass], own: Array) -> Any:
    """u(m) / Z, as a sparse table with a row for each class and a column for each word."""
    from scipy.sparse import csr_array  # It takes a fifth of a second, which a build without terms is spared.

    shares = [
        each.weights / max(float(each.weights @ own[each.members]), _NO_PROBABILITY) for each in classes
    ]
    starts = np.cumsum([0, *map(len, shares)])
    members = np.concatenate([each.members for each in classes])
    return csr_array((np.concatenate(shares), members, starts), shape=(len(classes), len(own)))


def _gains(model: BackoffModel, classes: Sequence[WordClass], own: Array, added: Array) -> _Gains:
    """The terms' bigrams, and the probability that each gains. `own` has P(w), and `added` a(w), for each word."""
    from scipy.sparse import csr_array

    contexts, words = model.orders[1].words.T
    backed_off = powers(model.orders[0].log_backoffs)[contexts] * own[words]
    excess = np.maximum(powers(model.orders[1].log_probabilities) - backed_off, 0)
    # <s> is as common as </s>, though it has no probability.
    frequencies = np.where(own > _NO_PROBABILITY, own, own[model.ids[EOS]])
    count = int(
        np.clip(_USUAL_BIGRAMS // max(2 * int(np.count_nonzero(added)), 1), _FEWEST_CONTEXTS, _MOST_CONTEXTS)
    )
    parts = [_Gains(np.empty((0, 2), np.uint32), np.empty(0))]
    memberships = _memberships(classes, own)
    excesses = csr_array((excess, (contexts, words)), shape=(len(own), len(own)))
    befores, afters = (memberships @ excesses.T).tocsr(), (memberships.multiply(own) @ excesses).tocsr()
    for number, each in enumerate(classes):
        terms = each.terms[added[each.terms] > 0]
        lefts, before = _largest_in_row(befores, number, frequencies, count)
        rights, after = _largest_in_row(afters, number, None, count)
        shares = added[terms] / (own[terms] + added[terms])
        parts.append(_Gains(_pairs(lefts, terms), np.outer(before, added[terms]).ravel()))
        parts.append(_Gains(_pairs(terms, rights), np.outer(shares, after).ravel()))
    return _Gains(*map(np.concatenate, zip(*parts, strict=True)))


def _own_and_added(model: BackoffModel, terms: Array, boost: float) -> tuple[Array, Array]:
    """For each word, the probability P(w) that it keeps as its own, and the a(w) that it gains as a term."""
    own = powers(model.orders[0].log_probabilities)
    own[model.ids[BOS]] = 0
    rarest = own[own > _NO_PROBABILITY].min()
    floor = min(max(_USUAL_FLOOR, rarest), _MOST_FOR_ALL / len(terms))
    wanted = boost * np.maximum(own[terms], floor)
    if model.order > 1:
        own[terms] *= has_bigram(model)[terms]
    added = np.zeros(len(own))
    added[terms] = np.maximum(wanted - own[terms], 0)
    return own, added * _MOST_TAKEN / max(added.sum(), _MOST_TAKEN)


def with_terms_raised(model: BackoffModel, classes: Sequence[WordClass], boost: float) -> BackoffModel:
    """A `well_formed` model with the terms of these classes made likelier, as the module describes."""
    unigrams = model.orders[0]
    own, added = _own_and_added(model, np.concatenate([each.terms for each in classes]), boost)
    log_probs = np.log10(np.maximum(own / own.sum() * (1 - added.sum()) + added, 10**LOG_ZERO)).astype(
        np.float32
    )
    orders = [Ngrams(unigrams.words, log_probs, unigrams.log_backoffs.copy()), *model.orders[1:]]
    raised = BackoffModel(model.vocabulary, orders)
    if model.order > 1:
        gains = _gains(model, classes, own, added)
        words = np.concatenate([model.orders[1].words, gains.bigrams])
        words = words[distinct_rows(words)]
        bigrams = Ngrams.without_backoffs(words, np.empty(len(words), np.float32))
        gained = np.zeros(len(words))
        np.add.at(gained, bigrams.find(gains.bigrams), gains.probabilities)
        taken = np.bincount(words[:, 0], gained)[words[:, 0]]
        kept = 1 - np.minimum(taken, _MOST_TAKEN)
        gained *= _MOST_TAKEN / np.maximum(taken, _MOST_TAKEN)
        bigrams.log_probabilities[:] = np.log10(kept * powers(raised.score(words)[0]) + gained)
        raised = BackoffModel(model.vocabulary, [orders[0], bigrams, *orders[2:]])
    renormalise(raised)
    return raised
