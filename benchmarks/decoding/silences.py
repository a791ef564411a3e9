"""Kaldi's own use of pause statistics (Chen et al., 2015): the odds of a silence after and before each word.

    after(v)  = P(a pause or an end | v)                                  in a model with pauses
    before(w) = P(a pause or a start stands before | w)                   in that model
    e(w)      = sum over v of P(v stands before | w) after(v)             in the model that is decoded with

Kaldi weighs a silence between v and w by after(v) before(w) / e(w),
and none by (1 - after(v)) (1 - before(w)) / (1 - e(w)).
"""

from typing import NamedTuple

import numpy as np

from lmtools.ngram.marginals import marginal_model, marginals_of
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.sums import powers
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, EOS, SP

# Speakers may pause anywhere, or nowhere.
_LEAST, _MOST = 0.01, 0.9


class Silence(NamedTuple):
    after: float
    factor_with: float = 1
    factor_without: float = 1


def _bigram_of(model: BackoffModel) -> tuple[BackoffModel, Array]:
    """Also gives each word's share of the text."""
    marginals = marginals_of(model)
    return marginal_model(model, marginals, 2), np.maximum(marginals.shares[1], 1e-30)


def _sum_over_contexts(bigram: BackoffModel, weights: Array) -> Array:
    """For each w, the sum over v of weights[v] P(w | v)."""
    unigrams, backoffs = (
        powers(logs) for logs in (bigram.orders[0].log_probabilities, bigram.orders[0].log_backoffs)
    )
    contexts, words = bigram.orders[1].words.T
    excess = powers(bigram.orders[1].log_probabilities) - backoffs[contexts] * unigrams[words]
    return np.asarray(
        unigrams * (weights @ backoffs) + np.bincount(words, weights[contexts] * excess, len(weights))
    )


def _share_preceded(bigram: BackoffModel, shares: Array, chances: Array) -> Array:
    """For each word, the mean of `chances` over the words that stand before it."""
    shares = np.where(np.arange(len(shares)) == bigram.ids[EOS], 0, shares)
    whole = np.maximum(_sum_over_contexts(bigram, shares), 1e-99)
    return np.asarray(np.clip(_sum_over_contexts(bigram, shares * chances) / whole, _LEAST, _MOST))


def silences_of(model: BackoffModel, with_pauses: BackoffModel) -> tuple[dict[str, Silence], float]:
    """For each word of `model`. Also the share of all gaps with a pause, for words that the other model lacks."""
    paused, shares = _bigram_of(with_pauses)
    ids = np.arange(len(shares))
    after = sum(
        powers(paused.score(np.column_stack([ids, np.full_like(ids, paused.ids[end])]))[0])
        for end in (SP, EOS)
    )
    before = _share_preceded(paused, shares, np.isin(ids, [paused.ids[SP], paused.ids[BOS]]))
    overall = float(shares[paused.ids[SP]] / (1 - shares[paused.ids[SP]]))

    places = np.array([paused.ids.get(word, -1) for word in model.vocabulary])
    own_after = np.clip(np.where(places < 0, overall, np.take(after, places)), _LEAST, _MOST)
    own_after[model.ids[BOS]] = _MOST
    expected = _share_preceded(*_bigram_of(model), own_after)
    own_before = np.where(places < 0, expected, before[places])
    rows = zip(own_after, own_before / expected, (1 - own_before) / (1 - expected), strict=True)
    return dict(zip(model.vocabulary, map(Silence._make, rows), strict=True)), overall


def write_silences(export, silences, overall):
    """prepare_lang.sh prefers these two files to its one probability for all gaps."""
    lines = []
    for line in (export / "dict/lexiconp.txt").read_text("utf-8").splitlines():
        word, weight, phones = line.split(" ", 2)
        odds = " ".join(f"{value:.4f}" for value in silences.get(word, Silence(overall)))
        lines.append(f"{word} {weight} {odds} {phones}\n")
    (export / "dict/lexiconp_silprob.txt").write_text("".join(lines), "utf-8")
    (export / "dict/silprob.txt").write_text(f"<s> {_MOST}\n</s>_s 1\n</s>_n 1\noverall {overall:.4f}\n")
