"""Corrected perplexity (section 3.4 of Ohta et al.).

PP     <s>, </s> and <sp> are history only. A word scores P(w | h) / (1 - P(</s> | h) - P(<sp> | h)).
PP*    as PP, with each unknown word's probability divided by m, the number of unknown word types.
plain  every token but <s> scores P(w | h), as in KenLM's `query`.
"""

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lmtools.errors import LmtoolsError
from lmtools.evaluation.scorers import Scorer
from lmtools.gaps.labels import document_ends
from lmtools.gaps.lattice import Gaps
from lmtools.morphology.words import START
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import HASH_MULTIPLIER, Array, kernel
from lmtools.runtime.results import Result
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS, SP, SP_ID, UNK

_TINY = 1e-300
_HASHES: Memo[str, bytes] = Memo(lambda word: hashlib.blake2b(word.encode(), digest_size=8).digest())


@kernel
def _lay_out(ids: Array, after: Array, boundary: Array, tokens: Array, places: Array) -> None:
    """Each word, the marker after it if that is not 0, and <s> at a boundary. `places` is where each word went."""
    at = 0
    for position in range(len(ids)):
        places[position] = at
        tokens[at] = BOS_ID if ids[position] == START else ids[position] + len(MARKERS)
        tokens[at + 1], tokens[at + 2] = after[position], BOS_ID
        at += 1 + (after[position] != 0) + boundary[position]
    places[-1] = at


@dataclass(frozen=True)
class TestTokens:
    """A stretch of test text. Tokens outside `counted` only give history."""

    spellings: list[str]
    tokens: Array
    counted: slice

    @classmethod
    def of(cls, gaps: Gaps, span: tuple[int, int], with_pauses: bool) -> "TestTokens":
        """A pause is taken to be there if its probability is at least a half."""
        after = np.where(gaps.pauses >= 0.5, SP_ID, 0) if with_pauses else np.zeros(len(gaps.ids), np.int64)
        after[gaps.boundary | document_ends(gaps.ids)] = EOS_ID
        tokens, places = np.empty(3 * len(after), np.int32), np.empty(len(after) + 1, np.int32)
        _lay_out(gaps.ids, after, gaps.boundary, tokens, places)
        return cls([*MARKERS, *gaps.spellings], tokens[: places[-1]], slice(*places[list(span)].tolist()))

    def backward(self) -> "TestTokens":
        tokens, size = self.tokens[::-1], len(self.tokens)
        tokens = np.where(tokens == BOS_ID, EOS_ID, np.where(tokens == EOS_ID, BOS_ID, tokens)).astype(
            np.int32
        )
        return TestTokens(self.spellings, tokens, slice(size - self.counted.stop, size - self.counted.start))


@dataclass(frozen=True)
class Tally:
    """Sums over a stretch of test text. `hits[n]` counts the words that an n-gram scored."""

    log_corrected: float
    log_plain: float
    plain_tokens: int
    words: int
    oov: int
    unknown_words: frozenset[str]
    hits: Array
    checksum: int
    # Each scored word's corrected log probability, for resampling.
    word_logs: Array


def _checksum(spellings: list[str], words: Array) -> int:
    """A sum over the words, so that it is the same however the text is cut into shards."""
    counts = np.bincount(words, minlength=len(spellings))
    used = np.flatnonzero(counts).tolist()
    hashes = b"".join(_HASHES.each(map(spellings.__getitem__, used)))
    return int((np.frombuffer(hashes, "<u8") * counts[used].astype(np.uint64) * HASH_MULTIPLIER).sum())


def tally(scorer: Scorer, test: TestTokens) -> Tally:
    scores, span = scorer.score(test.spellings, test.tokens), test.counted
    tokens, logs = test.tokens[span], scores.log_probabilities[span]
    is_word = tokens >= len(MARKERS)
    is_oov = is_word & scores.unknown[tokens]
    is_scored = tokens != BOS_ID if scorer.knows(UNK) else (tokens != BOS_ID) & ~is_oov
    scored = np.flatnonzero(is_word & is_scored)
    corrected = logs[scored] - np.log10(np.maximum(1 - scores.marker_mass[span][scored], _TINY))
    return Tally(
        log_corrected=float(corrected.sum()),
        log_plain=float(logs.sum(where=is_scored)),
        plain_tokens=int(is_scored.sum()),
        words=int(is_word.sum()),
        oov=int(is_oov.sum()),
        unknown_words=frozenset(test.spellings[word] for word in np.unique(tokens[is_oov]).tolist()),
        hits=np.bincount(scores.matched[span][scored], minlength=scorer.order + 1),
        checksum=_checksum(test.spellings, tokens[is_word]),
        word_logs=corrected.astype(np.float32),
    )


@dataclass(frozen=True)
class Perplexity(Result):
    """`words` counts the test's words, unknown ones included; those are scored only if `oov_scored`.

    `hit_rates` has, by order, the share of scored words whose longest listed n-gram has that order.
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


def _exp10(value: float) -> float:
    """Kept finite, since JSON has no infinity."""
    return float(10 ** min(value, 300))


def summarise(
    scorer: Scorer,
    tallies: Iterable[Tally],
    training_types: int,
    unknown_types: int | None,
    facts: dict[str, str],
) -> Perplexity:
    """`training_types` were left out of the vocabulary. `facts` are the other settings for the signature."""
    parts = list(tallies)
    words, oov = sum(part.words for part in parts), sum(part.oov for part in parts)
    hits = sum((part.hits for part in parts), np.zeros(scorer.order + 1, np.int64))
    if not (scored := int(hits.sum())):
        raise LmtoolsError(
            "the model has no <unk> and knows no word of the test text; check --unit and --format"
        )
    test_types = len(frozenset().union(*(part.unknown_words for part in parts)))
    types = unknown_types or max(training_types, test_types)
    log_corrected = sum(part.log_corrected for part in parts)
    penalty = (oov - (words - scored)) * math.log10(max(types, 1))
    signature = {
        "vocab": scorer.vocabulary_digest,
        "test": f"{words}-{sum(part.checksum for part in parts) % 2**64 >> 32:08x}",
        "m": str(types),
        "order": str(scorer.order),
        "sp": "yes" if scorer.knows(SP) else "no",
        **facts,
    }
    return Perplexity(
        pp=_exp10(-log_corrected / scored),
        pp_star=_exp10((penalty - log_corrected) / scored),
        pp_plain=_exp10(-sum(part.log_plain for part in parts) / sum(part.plain_tokens for part in parts)),
        words=words,
        oov=oov,
        oov_rate=oov / words,
        oov_scored=scorer.knows(UNK),
        unknown_types=types,
        hit_rates={str(order): int(hits[order]) / scored for order in range(1, scorer.order + 1)},
        signature="|".join(f"{name}:{value}" for name, value in signature.items()),
    )
