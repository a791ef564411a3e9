"""Corrected perplexity (section 3.4 of Ohta et al.).

PP     <s>, </s> and <sp> are history only. A word scores P(w | h) / (1 - P(</s> | h) - P(<sp> | h)).
PP*    as PP, with each unknown word's probability divided by m, the number of unknown word types.
plain  every token but <s> scores P(w | h), as in KenLM's `query`.
"""

import logging
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from lmtools.errors import LmtoolsError
from lmtools.evaluation.perplexity.scorers import Scorer
from lmtools.evaluation.perplexity.token_stream import Digest, TokenStream
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.results import Result
from lmtools.symbols import BOS_ID, MARKERS, SP, UNK

_FIRST_WORD = len(MARKERS)
_UNKNOWN_WORDS_LISTED = 20
_SUSPICIOUS_OOV_RATE = 0.5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PerplexitySums:
    """Sums of log10 probabilities, and counts, over part of a test text. `hits[n]` counts words scored at order n."""

    log_corrected: float
    # `log_corrected` without the unknown words.
    log_known: float
    log_plain: float
    plain_tokens: int
    words: int
    oov: int
    unknown_words: dict[str, int]
    hits: Array
    word_digest: Digest
    token_digest: Digest
    # Each scored word's corrected log probability, for resampling.
    word_logs: Array


@kernel
def _sum_up(
    tokens: Array,
    log_probs: Array,
    log_word_mass: Array,
    matched: Array,
    unknown: Array,
    scores_unknown: bool,
    word_logs: Array,
    hits: Array,
    unknown_counts: Array,
) -> tuple[float, float, float, int]:
    """Return the `log_corrected`, `log_known`, `log_plain` and `plain_tokens` of `PerplexitySums`.

    The inputs are the tokens and the arrays of their `TokenScores`. Unknown words are only counted, unless
    `scores_unknown`. It also fills `word_logs`, `hits` (by order) and `unknown_counts` (by spelling).
    """
    log_corrected = log_known = log_plain = 0.0
    plain_tokens = scored_words = 0
    for place in range(len(tokens)):
        token = tokens[place]
        is_word = token >= _FIRST_WORD
        is_oov = is_word and unknown[token]
        if is_oov:
            unknown_counts[token] += 1
        if token == BOS_ID or (is_oov and not scores_unknown):
            continue
        log_plain += log_probs[place]
        plain_tokens += 1
        if is_word:
            corrected = log_probs[place] - log_word_mass[place]
            log_corrected += corrected
            log_known += 0.0 if is_oov else corrected
            hits[matched[place]] += 1
            word_logs[scored_words] = corrected
            scored_words += 1
    return log_corrected, log_known, log_plain, plain_tokens


def sum_scores(scorer: Scorer, test: TokenStream) -> PerplexitySums:
    scores = scorer.score(test.spellings, test.tokens)
    columns = (test.tokens, scores.log_probabilities, scores.log_word_mass, scores.matched)
    tokens, log_probs, log_masses, matched = (column[test.counted] for column in columns)
    word_logs = np.empty(len(tokens), np.float32)
    hits = np.zeros(scorer.order + 1, np.int64)
    unknown_counts = np.zeros(len(test.spellings), np.int64)
    log_corrected, log_known, log_plain, plain_tokens = _sum_up(
        tokens,
        log_probs,
        log_masses,
        matched,
        scores.unknown,
        scorer.knows(UNK),
        word_logs,
        hits,
        unknown_counts,
    )

    unknown_words: Counter[str] = Counter()
    for word in np.flatnonzero(unknown_counts).tolist():
        unknown_words[test.spellings[word]] += int(unknown_counts[word])
    word_digest, token_digest = test.digests()
    return PerplexitySums(
        log_corrected=log_corrected,
        log_known=log_known,
        log_plain=log_plain,
        plain_tokens=plain_tokens,
        words=word_digest.length,
        oov=unknown_words.total(),
        unknown_words=unknown_words,
        hits=hits,
        word_digest=word_digest,
        token_digest=token_digest,
        word_logs=word_logs[: hits.sum()],
    )


@dataclass(frozen=True)
class Perplexity(Result):
    """How well a model predicts a test text. Lower is better.

    Attributes:
        pp: The corrected perplexity, PP. Only words are scored; `<s>`, `</s>` and `<sp>` are history.
        pp_star: PP*, in which each unknown word's probability is divided by `unknown_types`.
        pp_plain: The usual perplexity, over every token but `<s>`.
        pp_known: PP without the unknown words, which are then only history.
        words: The number of words in the test text, unknown ones included.
        oov: How many of them the model does not know.
        oov_rate: Their share of the words.
        oov_words: The 20 commonest of them, with their counts.
        oov_scored: Whether they are scored, as `<unk>`. A model without `<unk>` leaves them out.
        unknown_types: The m of PP*: the number of unknown word types.
        hit_rates: By order, the share of scored words whose longest listed n-gram has that order.
        signature: The vocabulary and test text, which say whether two scores can be compared; and the model
            and all else that the scores depend on.
    """

    pp: float
    pp_star: float
    pp_plain: float
    words: int
    oov: int
    oov_rate: float
    oov_scored: bool
    unknown_types: int
    hit_rates: dict[str, float]
    signature: str
    pp_known: float
    oov_words: dict[str, int]


def exp10(value: float) -> float:
    """10 to the power of `value`, kept finite since JSON has no infinity."""
    return float(10 ** min(value, 300))


def warn_if_mostly_unknown(oov: int, words: int) -> None:
    if oov > _SUSPICIOUS_OOV_RATE * words:
        _log.warning("most words are unknown to the model; are --format and --unit right?")


def _signature(scorer: Scorer, parts: list[PerplexitySums], unknown_types: int, facts: dict[str, str]) -> str:
    fields = {
        "vocab": scorer.vocabulary_digest,
        "test": str(reduce(Digest.followed_by, [part.word_digest for part in parts])),
        "m": str(unknown_types),
        "order": str(scorer.order),
        "sp": "yes" if scorer.knows(SP) else "no",
        "tokens": str(reduce(Digest.followed_by, [part.token_digest for part in parts])),
        **facts,
    }
    return "|".join(f"{name}:{value}" for name, value in fields.items())


def summarise(
    scorer: Scorer,
    sums: Iterable[PerplexitySums],
    training_types: int,
    unknown_types: int | None,
    facts: dict[str, str],
) -> Perplexity:
    """Turn the sums over all parts of a text into perplexities. `facts` are the other settings for the signature.

    `unknown_types` is the m of PP*. By default it is the larger of the test's unknown types and `training_types`,
    the number of types that were left out of the vocabulary in training.
    """
    parts = list(sums)
    words = sum(part.words for part in parts)
    oov = sum(part.oov for part in parts)
    hits = sum((part.hits for part in parts), np.zeros(scorer.order + 1, np.int64))
    scored = int(hits.sum())
    if not scored:
        raise LmtoolsError(
            "the model has no <unk> and knows no word of the test text; check --unit and --format"
        )

    unknown_words: Counter[str] = Counter()
    for part in parts:
        unknown_words.update(part.unknown_words)
    commonest = sorted(unknown_words.items(), key=lambda item: (-item[1], item[0]))[:_UNKNOWN_WORDS_LISTED]
    types = unknown_types or max(training_types, len(unknown_words))
    unscored = words - scored
    penalty = (oov - unscored) * math.log10(max(types, 1))

    log_corrected = sum(part.log_corrected for part in parts)
    log_plain = sum(part.log_plain for part in parts)
    plain_tokens = sum(part.plain_tokens for part in parts)
    return Perplexity(
        pp=exp10(-log_corrected / scored),
        pp_star=exp10((penalty - log_corrected) / scored),
        pp_plain=exp10(-log_plain / plain_tokens),
        words=words,
        oov=oov,
        oov_rate=oov / words,
        oov_scored=scorer.knows(UNK),
        unknown_types=types,
        hit_rates={str(order): int(hits[order]) / scored for order in range(1, scorer.order + 1)},
        signature=_signature(scorer, parts, types, facts),
        pp_known=exp10(-sum(part.log_known for part in parts) / max(words - oov, 1)),
        oov_words=dict(commonest),
    )
