"""How often each n-gram occurs in text that the model itself generates, and the models that follow from that.

Kneser-Ney's lower orders are not the probabilities of short n-grams: they only serve what backs off to them.
With π(g) the share of positions at which g ends, the flow F(h) that is scored in context h, and B(h) what backs
off from it:

    F(h)   = π(h) + Σ_u (B(uh) - π(uh))                     over the listed contexts uh
    B(h)   = bow(h) F(h)
    π(h w) = F(h) P(w | h) + Σ_u (π(uhw) - B(uh) P(w | h))    over the listed n-grams uhw

The last line moves the text on by one word, so repeating all three finds the stationary π.
"""

from dataclasses import dataclass, replace

import numpy as np

from lmtools.ngram.model import LOG_ZERO, BackoffModel, Ngrams
from lmtools.ngram.sums import context_rows, powers
from lmtools.ngram.well_formed import distinct_rows, mirrored_ids, renormalise
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, EOS

_MAX_STEPS = 100
_CONVERGED = 1e-4
# Each step keeps this share of the last, so that a text that runs in a circle converges too.
_INERTIA = 0.1
_TINY = 1e-99


@dataclass(frozen=True)
class Links:
    """How the n-grams of one order link to the order below: the rows of their contexts and suffixes, and their values.

    Nothing follows </s>, so an n-gram that ends in it gets a back-off weight of 1. Its flow passes down to the empty
    context, and is subtracted there.
    """

    contexts: Array
    suffixes: Array
    probabilities: Array
    backoffs: Array

    @classmethod
    def of(cls, model: BackoffModel, order: int) -> "Links":
        ngrams = model.orders[order - 1]
        contexts = suffixes = np.zeros(len(ngrams), np.intp)
        if order > 1:
            contexts = context_rows(model, ngrams.words)
            suffixes = model.find(ngrams.words, 1, order - 1)
        last = ngrams.words[:, -1]
        probabilities = np.where(last == model.ids[BOS], 0, powers(ngrams.log_probabilities))
        backoffs = np.where(last == model.ids[EOS], 1, powers(ngrams.log_backoffs))
        return cls(contexts, suffixes, probabilities, backoffs)


@dataclass(frozen=True)
class Marginals:
    """The `shares` π and `flows` F of a model, each with an array for every order from 0. At the top, F is π."""

    shares: list[Array]
    flows: list[Array]
    links: list[Links]

    def backing_off(self, order: int) -> Array:
        """B for each n-gram of this order. The top order has no back-off weights, so there it is π."""
        if order == len(self.links):
            return self.shares[order]
        return np.asarray(self.flows[order] * self.links[order - 1].backoffs)


def _with_flows(shares: list[Array], links: list[Links], end: int) -> Marginals:
    """The marginals that have these π, with F computed from them. `end` is the id of </s>."""
    top = len(links)
    marginals = Marginals(shares, list(shares), links)
    for order in range(top - 1, 0, -1):
        change = marginals.backing_off(order) - shares[order]
        gained = np.bincount(links[order - 1].suffixes, change, len(shares[order - 1]))
        marginals.flows[order - 1] = np.maximum(shares[order - 1] + gained, 0)
    marginals.flows[0] = marginals.flows[0] - shares[1][end]
    return marginals


def _split_by_source(now: Marginals, order: int, shares_above: Array | None) -> tuple[Array, Array]:
    """For each n-gram (h, w): the flow that its own P(w | h) scores, and the π that longer n-grams give it."""
    reaching = now.flows[order - 1].take(now.links[order - 1].contexts)
    if shares_above is None:
        return reaching, np.zeros(1)
    above = now.links[order]
    diverted = np.bincount(above.suffixes, now.backing_off(order).take(above.contexts), len(reaching))
    return np.maximum(reaching - diverted, 0), np.bincount(above.suffixes, shares_above, len(reaching))


def _one_word_on(now: Marginals, start: int, end: int) -> list[Array]:
    """π after the text has moved on by one word. `start` and `end` are the ids of <s> and </s>."""
    shares: list[Array] = []
    for order in range(len(now.links), 0, -1):
        flow, from_above = _split_by_source(now, order, shares[0] if shares else None)
        shares.insert(0, flow * now.links[order - 1].probabilities + from_above)
    shares[0][start] = now.shares[1][end]
    total = shares[0].sum()
    return [np.ones(1), *(of_order / total for of_order in shares)]


def marginals_of(model: BackoffModel) -> Marginals:
    """The stationary marginals of a `well_formed` model, by power iteration."""
    links = [Links.of(model, order) for order in range(1, model.order + 1)]
    start, end = model.ids[BOS], model.ids[EOS]
    unigrams = links[0].probabilities / links[0].probabilities.sum()
    shares = [np.ones(1), unigrams, *(np.zeros(len(ngrams)) for ngrams in model.orders[1:])]
    for _ in range(_MAX_STEPS):
        moved = _one_word_on(_with_flows(shares, links, end), start, end)
        distance = max(np.abs(new - old).sum() for new, old in zip(moved, shares, strict=True))
        shares = [_INERTIA * old + (1 - _INERTIA) * new for new, old in zip(moved, shares, strict=True)]
        if distance < _CONVERGED:
            break
    return _with_flows(shares, links, end)


def _logs(numerators: Array, denominators: Array) -> Array:
    ratios = np.maximum(numerators, _TINY) / np.maximum(denominators, _TINY)
    return np.asarray(np.clip(np.log10(ratios), LOG_ZERO, 0), np.float32)


def marginal_model(model: BackoffModel, marginals: Marginals, order: int) -> BackoffModel:
    """The model of a lower order: P(w | h) over all that may stand before h. It backs off to the model's own orders."""
    shares = marginals.shares[order].copy()
    if order == 1:
        shares[model.ids[BOS]] = 0
    totals = marginals.shares[order - 1] if order > 1 else shares.sum(keepdims=True)
    log_probs = _logs(shares, totals.take(marginals.links[order - 1].contexts))
    orders = [*model.orders[: order - 1], replace(model.orders[order - 1], log_probabilities=log_probs)]
    orders = [replace(ngrams, log_backoffs=np.zeros_like(ngrams.log_backoffs)) for ngrams in orders]
    result = BackoffModel(model.vocabulary, orders)
    renormalise(result)
    return result


def reversed_model(model: BackoffModel, marginals: Marginals) -> BackoffModel:
    """The model that gives each sentence, read from its end, the same probability.

    P(u | g) is B(ug) / F(g): of all that reaches the context g, the share that comes through u.
    """
    swapped = mirrored_ids(model, model)
    orders = []
    for order, ngrams in enumerate(model.orders, 1):
        reaching = marginals.flows[order - 1].take(marginals.links[order - 1].suffixes)
        log_probs = _logs(marginals.backing_off(order), reaching)
        mirrored = Ngrams.without_backoffs(swapped[ngrams.words[:, ::-1]], log_probs)
        orders.append(mirrored[distinct_rows(mirrored.words)])
    orders[0].log_probabilities[model.ids[BOS]] = LOG_ZERO
    result = BackoffModel(model.vocabulary, orders)
    renormalise(result)
    return result
