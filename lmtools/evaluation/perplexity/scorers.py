"""Two engines that score a stream of tokens: our own, and KenLM as an independent one."""

import hashlib
import lzma
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from tempfile import NamedTemporaryFile
from typing import Any, Protocol

import numpy as np

from lmtools.corpus.normalise import JAPANESE
from lmtools.errors import LmtoolsError, input_error
from lmtools.morphology.word_ids import WordIds
from lmtools.ngram.arpa_reading import MISSING_UNKNOWN
from lmtools.ngram.model import NO_WORD, BackoffModel, Ngrams
from lmtools.ngram.packed import NEW_HISTORY, PackedModel
from lmtools.ngram.sums import powers
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input, required_path
from lmtools.symbols import BOS, BOS_ID, EOS, SP, UNK

# A batch of this size stays in the processor's cache.
_BATCH_TOKENS = 1 << 15
_TINY = 1e-300


@dataclass(frozen=True)
class TokenScores:
    """For each token: log10 P, the order of the n-gram that gave it, and log10 (1 - P(</s>) - P(<sp>)) in its place.

    `unknown` marks the spellings that count as <unk>.
    """

    log_probabilities: Array
    matched: Array
    log_word_mass: Array
    unknown: Array

    @classmethod
    def blank(cls, tokens: int, unknown: Array) -> "TokenScores":
        return cls(np.zeros(tokens), np.ones(tokens, np.uint8), np.zeros(tokens), unknown)


class Scorer(Protocol):
    @property
    def order(self) -> int: ...

    @property
    def vocabulary_digest(self) -> str: ...

    def knows(self, word: str) -> bool:
        """Whether a word is listed; for <unk>, whether unknown words can be scored."""

    def score(self, spellings: list[str], tokens: Array) -> TokenScores:
        """Score `tokens`, which index `spellings`. The markers come first there. Each <s> starts a new history."""


def _log_of_rest(marker_mass: Array) -> Array:
    return np.asarray(np.log10(np.maximum(1 - marker_mass, _TINY)))


def _histories(ids: Array, places: Array, order: int) -> Array:
    """The n-gram that ends at each of `places` in `ids`, as (places, order). NO_WORD pads a short history."""
    rows = np.empty((len(places), order), np.uint32)
    is_cut = np.zeros(len(places), bool)
    for back in range(order):
        words = ids.take(places - back, mode="clip")
        rows[:, order - 1 - back] = np.where(is_cut, NO_WORD, words & NO_WORD)
        is_cut |= (words >= NEW_HISTORY) | (places == back)
    return rows


def _ids_for_walk(word_ids: Array, tokens: Array) -> Array:
    """The tokens as `PackedModel.walk` takes them: the model's ids, with <s> flagged as starting a history."""
    ids = word_ids.astype(np.int64)
    ids[BOS_ID] |= NEW_HISTORY
    return ids.take(tokens)


@dataclass(frozen=True)
class ArrayScorer:
    """Scores with lmtools's own code. `prepacked` saves packing the model, if that was done already."""

    model: BackoffModel
    prepacked: PackedModel | None = None

    @cached_property
    def packed(self) -> PackedModel:
        return self.prepacked or PackedModel.of(self.model)

    @property
    def order(self) -> int:
        return self.model.order

    @cached_property
    def vocabulary_digest(self) -> str:
        words = sorted(set(self.model.vocabulary) - {BOS, EOS, SP, UNK})
        digest = hashlib.sha256(" ".join(words).encode()).hexdigest()
        return f"{len(words)}-{digest[:8]}"

    @cached_property
    def is_japanese(self) -> bool:
        """Whether the model has Japanese words. Text for any other model is split at its spaces."""
        return any(map(JAPANESE.search, self.model.vocabulary))

    def knows(self, word: str) -> bool:
        return self.model.lists_unknown if word == UNK else word in self.model.ids

    @property
    def _markers(self) -> list[int]:
        return [self.model.ids[marker] for marker in (EOS, SP) if self.knows(marker)]

    @cached_property
    def _marker_ngrams(self) -> list[Ngrams]:
        return self.model.ending_in(self._markers)

    @cached_property
    def words(self) -> WordIds:
        return WordIds(self.model.vocabulary)

    def word_ids(self, spellings: list[str]) -> Array:
        """The model's id of each spelling, or that of <unk>."""
        return self.words.of(spellings, self.model.ids[UNK])

    def histories(self, word_ids: Array, tokens: Array) -> Array:
        """A row for each token: the model's ids of the words before it, and its own."""
        return _histories(_ids_for_walk(word_ids, tokens), np.arange(len(tokens)), self.order)

    def plain_scores(self, word_ids: Array, tokens: Array) -> tuple[Array, Array]:
        """log10 P of each token, and the order that gave it. The <s> that starts a history gets 0."""
        _, log_probs, found = self.packed.walk(_ids_for_walk(word_ids, tokens))
        return log_probs, found[:, -1]

    @cached_property
    def _mass_cache(self) -> Array:
        """`_log_word_mass` for each context of order - 1 words; NaN until computed.

        The extra last entry stays NaN, and is what an unlisted context (-1) reads.
        """
        return np.full(len(self.model.orders[self.order - 2]) + 1, np.nan)

    def _log_word_mass(self, ids: Array, contexts: Array) -> Array:
        """log10 (1 - P(</s>) - P(<sp>)) at each word. `contexts` has the row of its full context, or -1."""
        masses = self._mass_cache.take(contexts)
        new = np.flatnonzero(np.isnan(masses) & (ids < NEW_HISTORY))
        rows = _histories(ids, new, self.order)
        marker_mass = np.zeros(len(new))
        for marker in self._markers:
            rows[:, -1] = marker
            log_probs, _ = self.model.score(rows, self._marker_ngrams)
            marker_mass += powers(log_probs)
        found = masses[new] = _log_of_rest(marker_mass)
        is_listed = contexts[new] >= 0
        self._mass_cache[contexts[new[is_listed]]] = found[is_listed]
        return np.asarray(masses)

    def score(self, spellings: list[str], tokens: Array) -> TokenScores:
        word_ids = self.word_ids(spellings)
        ids = _ids_for_walk(word_ids, tokens)
        scores = TokenScores.blank(len(ids), unknown=word_ids == self.model.ids[UNK])
        for start in range(0, len(ids), _BATCH_TOKENS):
            # Each batch starts with the last words of the one before, as its history.
            overlap = min(start, self.order - 1)
            part, own = ids[start - overlap : start + _BATCH_TOKENS], slice(start, start + _BATCH_TOKENS)
            _, log_probs, found = self.packed.walk(part)
            contexts = np.append(-1, found[:-1, self.order - 2]) if self.order > 1 else np.full(len(part), -1)
            scores.log_probabilities[own], scores.matched[own] = log_probs[overlap:], found[overlap:, -1]
            scores.log_word_mass[own] = self._log_word_mass(part, contexts)[overlap:]
        return scores


@contextmanager
def _without_xz(path: str) -> Iterator[str]:
    """The path of a file that KenLM can read. Its wheels lack xz, so such a file is unpacked to a temporary one."""
    if not path.endswith(".xz"):
        yield path
        return
    with lzma.open(path) as packed, NamedTemporaryFile() as unpacked:
        shutil.copyfileobj(packed, unpacked)
        unpacked.flush()
        yield unpacked.name


class KenlmScorer:
    """Scores with KenLM, from an ARPA or binary file. KenLM cannot list its words, so they have no digest."""

    vocabulary_digest = "unlisted"

    def __init__(self, path: Input) -> None:
        try:
            import kenlm
        except ImportError:
            raise LmtoolsError("--engine kenlm needs the extra `kenlm`: pip install '.[kenlm]'") from None
        file = required_path(path, "a model for KenLM's engine")
        os.stat(file)  # A missing file gets the usual error, not KenLM's.
        config = kenlm.Config()
        config.show_progress = False
        config.arpa_complain = kenlm.ARPALoadComplain.NONE
        try:
            with _without_xz(file) as readable:
                self._model = kenlm.Model(readable, config)
        except (OSError, UnicodeError, EOFError, lzma.LZMAError) as error:
            cause = " ".join(str(error).split())
            raise input_error(path, None, f"KenLM refuses it; try `lmtools check`. {cause}") from None
        self._new_state: Any = kenlm.State
        self.order = int(self._model.order)

    def knows(self, word: str) -> bool:
        if word == UNK:
            return bool(self._model.score(UNK, bos=False, eos=False) != MISSING_UNKNOWN)
        return word in self._model

    def score(self, spellings: list[str], tokens: Array) -> TokenScores:
        unknown = np.array([word == UNK or not self.knows(word) for word in spellings])
        scores = TokenScores.blank(len(tokens), unknown)
        markers = [marker for marker in (EOS, SP) if self.knows(marker)]
        marker_mass = np.zeros(len(tokens))
        model = self._model
        state = self._new_state()
        following = self._new_state()
        model.NullContextWrite(state)
        for position, token in enumerate(tokens.tolist()):
            if token == BOS_ID:
                model.BeginSentenceWrite(state)
                continue
            marker_mass[position] = sum(10 ** model.BaseScore(state, m, following) for m in markers)
            found = model.BaseFullScore(state, spellings[token], following)
            scores.log_probabilities[position] = found.log_prob
            scores.matched[position] = found.ngram_length
            state, following = following, state
        scores.log_word_mass[:] = _log_of_rest(marker_mass)
        return scores
