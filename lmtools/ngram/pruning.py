"""Relative-entropy pruning (Stolcke, 1998). Dropping (h, w) alone changes bow(h) to bow', and costs

    D = -P(h) [P(w | h) log(bow' P(w | h') / P(w | h)) + (1 - sum of listed P(v | h)) log(bow' / bow(h))]

exp(D) - 1 is then the relative rise in perplexity. P(h) follows by the chain rule, with P(</s>) for <s>.
An n-gram is worth at least as much as any that it is the prefix of, so every needed context stays.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from lmtools.ngram.model import BackoffModel, in_parts
from lmtools.ngram.sums import context_rows, lower_logs, powers
from lmtools.ngram.well_formed import renormalise, without_empty_orders
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, EOS

_TINY = 1e-30


def _rises(by_context: Array, contexts: Array, logs: Array, lower: Array) -> Array:
    history, own_left, lower_left = by_context.take(contexts, axis=0).T
    own, backed_off = powers(logs), powers(lower)
    new = np.log((own_left + own) / (lower_left + backed_off))
    gain = own * (new + (lower - logs) * np.log(10)) + own_left * (new - np.log(own_left / lower_left))
    return np.asarray(np.expm1(np.maximum(-history * gain, 0)), np.float32)


def worth(model: BackoffModel, protected_bigrams: Array | None = None) -> list[Array]:
    """For each order from 2, the rise in perplexity that each n-gram prevents. The model must be `well_formed`."""
    histories = powers(model.orders[0].log_probabilities)
    histories[model.ids[BOS]] = histories[model.ids[EOS]]
    worths, prefixes = [], []
    for order, ngrams in enumerate(model.orders[1:], 2):
        contexts, logs, lower = context_rows(model, order), ngrams.log_probabilities, lower_logs(model, order)
        left = [
            np.maximum(1 - np.bincount(contexts, powers(part), len(histories)), _TINY)
            for part in (logs, lower)
        ]
        worths.append(in_parts(partial(_rises, np.column_stack([histories, *left])), contexts, logs, lower))
        prefixes.append(contexts)
        histories = histories[contexts] * powers(logs) if order < model.order else histories
    for above in range(len(worths) - 1, 0, -1):
        np.maximum.at(worths[above - 1], prefixes[above], worths[above])
    if protected_bigrams is not None and worths:
        found = model.orders[1].find(protected_bigrams)
        worths[0][found[found >= 0]] = np.inf
    return worths


def best(worths: list[Array], count: int) -> list[Array]:
    """Marks the `count` worthiest n-grams. Lower orders win ties, since they may be prefixes."""
    joined = np.concatenate([np.empty(0, np.float32), *worths])
    if count >= len(joined):
        return [np.ones(len(part), bool) for part in worths]
    limit = np.partition(joined, len(joined) - count - 1)[len(joined) - count - 1]
    kept = joined > limit
    kept[np.flatnonzero(joined == limit)[: count - int(kept.sum())]] = True
    return np.split(kept, np.cumsum([len(part) for part in worths[:-1]]))


def pruned(model: BackoffModel, kept: list[Array]) -> BackoffModel:
    unigrams = replace(model.orders[0], log_backoffs=np.zeros_like(model.orders[0].log_backoffs))
    orders = [unigrams, *(ngrams[rows] for ngrams, rows in zip(model.orders[1:], kept, strict=True))]
    renormalise(smaller := without_empty_orders(BackoffModel(model.vocabulary, orders)))
    return smaller
