"""Corrected perplexity (section 3.4 of Ohta et al.).

PP     <s>, </s> and <sp> are history only. A word scores P(w | h) / (1 - P(</s> | h) - P(<sp> | h)).
PP*    as PP, with each unknown word's probability divided by m, the number of unknown word types.
plain  every token but <s> scores P(w | h), as in KenLM's `query`.
"""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.errors import LmtoolsError
from lmtools.evaluation.scorers import Scorer
from lmtools.gaps.lattice import Gaps
from lmtools.morphology.words import START, document_ends
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import HASH_MULTIPLIER, Array, kernel
from lmtools.runtime.results import Result
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS, SP, SP_ID, UNK

_TINY = 1e-300
_HASHES: Memo[str, bytes] = Memo(lambda word: hashlib.blake2b(word.encode(), digest_size=8).digest())


@kernel
def _lay_out(ids: Array, after: Array, boundary: Array, tokens: Array, places: Array) -> None:
    """Write each word, then any marker after it, then <s> if a new history starts.

    Args:
        ids: Each word's id, or START where a document starts.
        after: The id of the marker that follows each word, or 0 for none.
        boundary: Whether a new history starts after each word.
        tokens: Filled with ids in which the markers come first. It has room for three to a word.
        places: Filled with where in `tokens` each word went, and last with the number of tokens.
    """
    at = 0
    for position in range(len(ids)):
        places[position] = at
        tokens[at] = BOS_ID if ids[position] == START else ids[position] + len(MARKERS)
        # Both are always written, which saves two branches. The next word overwrites what is not wanted.
        tokens[at + 1] = after[position]
        tokens[at + 2] = BOS_ID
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
        word_count = len(gaps.ids)
        after = np.zeros(word_count, np.int64)
        if with_pauses:
            after[gaps.pauses >= 0.5] = SP_ID
        after[gaps.boundary | document_ends(gaps.ids)] = EOS_ID

        tokens = np.empty(3 * word_count, np.int32)
        places = np.empty(word_count + 1, np.int32)
        _lay_out(gaps.ids, after, gaps.boundary, tokens, places)

        start, stop = span
        counted = slice(int(places[start]), int(places[stop]))
        return cls([*MARKERS, *gaps.spellings], tokens[: places[-1]], counted)

    def backward(self) -> "TestTokens":
        """The same text for a model built in reverse, in which <s> and </s> change places."""
        mirrored = self.tokens[::-1]
        tokens = mirrored.astype(np.int32)
        tokens[mirrored == BOS_ID] = EOS_ID
        tokens[mirrored == EOS_ID] = BOS_ID
        counted = slice(len(tokens) - self.counted.stop, len(tokens) - self.counted.start)
        return TestTokens(self.spellings, tokens, counted)


@dataclass(frozen=True)
class Tally:
    """Sums over a stretch of test text. `hits[n]` counts the words that an n-gram scored."""

    log_corrected: float
    # The same without the unknown words.
    log_known: float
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
    digests = b"".join(_HASHES.each(map(spellings.__getitem__, used)))
    hashes = np.frombuffer(digests, "<u8")
    terms = hashes * counts[used].astype(np.uint64) * HASH_MULTIPLIER
    return int(terms.sum())


def tally(scorer: Scorer, test: TestTokens) -> Tally:
    """Score a stretch of test text."""
    scores = scorer.score(test.spellings, test.tokens)
    tokens = test.tokens[test.counted]
    logs = scores.log_probabilities[test.counted]
    marker_mass = scores.marker_mass[test.counted]
    matched_orders = scores.matched[test.counted]

    is_word = tokens >= len(MARKERS)
    is_oov = is_word & scores.unknown[tokens]
    is_scored = tokens != BOS_ID
    if not scorer.knows(UNK):
        is_scored &= ~is_oov
    scored_words = np.flatnonzero(is_word & is_scored)

    word_mass = np.maximum(1 - marker_mass[scored_words], _TINY)
    corrected = logs[scored_words] - np.log10(word_mass)
    return Tally(
        log_corrected=float(corrected.sum()),
        log_known=float(corrected.sum(where=~is_oov[scored_words])),
        log_plain=float(logs.sum(where=is_scored)),
        plain_tokens=int(is_scored.sum()),
        words=int(is_word.sum()),
        oov=int(is_oov.sum()),
        unknown_words=frozenset(test.spellings[word] for word in np.unique(tokens[is_oov]).tolist()),
        hits=np.bincount(matched_orders[scored_words], minlength=scorer.order + 1),
        checksum=_checksum(test.spellings, tokens[is_word]),
        word_logs=corrected.astype(np.float32),
    )


@dataclass(frozen=True)
class Perplexity(Result):
    """How well a model predicts a test text. Lower is better.

    Attributes:
        pp: The corrected perplexity, PP. Only words are scored; `<s>`, `</s>` and `<sp>` are history.
        pp_star: PP*, in which each unknown word's probability is divided by `unknown_types`.
        pp_plain: The usual perplexity, over every token but `<s>`.
        words: The number of words in the test text, unknown ones included.
        oov: How many of them the model does not know.
        oov_rate: Their share of the words.
        oov_scored: Whether they are scored, as `<unk>`. A model without `<unk>` leaves them out.
        unknown_types: The m of PP*: the number of unknown word types.
        hit_rates: By order, the share of scored words whose longest listed n-gram has that order.
        signature: The vocabulary, test text and settings, which say whether two scores can be compared.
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


def known_perplexity(tallies: Sequence[Tally]) -> float:
    """PP of the words that the model knows. The others are only history."""
    known = sum(part.words - part.oov for part in tallies)
    return _exp10(-sum(part.log_known for part in tallies) / max(known, 1))


def _signature(scorer: Scorer, parts: list[Tally], unknown_types: int, facts: dict[str, str]) -> str:
    words = sum(part.words for part in parts)
    checksum = sum(part.checksum for part in parts) % 2**64
    fields = {
        "vocab": scorer.vocabulary_digest,
        "test": f"{words}-{checksum >> 32:08x}",
        "m": str(unknown_types),
        "order": str(scorer.order),
        "sp": "yes" if scorer.knows(SP) else "no",
        **facts,
    }
    return "|".join(f"{name}:{value}" for name, value in fields.items())


def summarise(
    scorer: Scorer,
    tallies: Iterable[Tally],
    training_types: int,
    unknown_types: int | None,
    facts: dict[str, str],
) -> Perplexity:
    """Turn the sums over all stretches into perplexities.

    Args:
        scorer: The model that scored them.
        tallies: The sums of each stretch.
        training_types: How many word types of the training text were left out of the vocabulary.
        unknown_types: The m of PP*. By default, `training_types` or the test's unknown types, whichever is more.
        facts: The other settings for the signature.
    """
    parts = list(tallies)
    words = sum(part.words for part in parts)
    oov = sum(part.oov for part in parts)
    hits = sum((part.hits for part in parts), np.zeros(scorer.order + 1, np.int64))
    scored = int(hits.sum())
    if not scored:
        raise LmtoolsError(
            "the model has no <unk> and knows no word of the test text; check --unit and --format"
        )

    unknown_words = frozenset().union(*(part.unknown_words for part in parts))
    types = unknown_types or max(training_types, len(unknown_words))
    unscored = words - scored
    penalty = (oov - unscored) * math.log10(max(types, 1))

    log_corrected = sum(part.log_corrected for part in parts)
    log_plain = sum(part.log_plain for part in parts)
    plain_tokens = sum(part.plain_tokens for part in parts)
    return Perplexity(
        pp=_exp10(-log_corrected / scored),
        pp_star=_exp10((penalty - log_corrected) / scored),
        pp_plain=_exp10(-log_plain / plain_tokens),
        words=words,
        oov=oov,
        oov_rate=oov / words,
        oov_scored=scorer.knows(UNK),
        unknown_types=types,
        hit_rates={str(order): int(hits[order]) / scored for order in range(1, scorer.order + 1)},
        signature=_signature(scorer, parts, types, facts),
    )
