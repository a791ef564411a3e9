"""The models for correction: the user's model mixed with everyday speech, and the user's words by pronunciation."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmtools.corpus.normalise import normalise
from lmtools.corpus.spelling.latin import LATIN, caseless
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.correction.matching import Trie, trie_of
from lmtools.correction.morae import Morae, morae_of
from lmtools.correction.tokens import is_negation, is_number
from lmtools.export.variants import variants_of
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import entries_spelled, words_of
from lmtools.morphology.morae import kana_reading
from lmtools.ngram.agreement import in_one_case
from lmtools.ngram.mixing import mix_models
from lmtools.ngram.model import LOG_ZERO, BackoffModel
from lmtools.ngram.model_files import ModelParts, StoredModel
from lmtools.ngram.packed import NEW_HISTORY, PackedModel
from lmtools.ngram.readings import NO_READINGS
from lmtools.ngram.reducing import without_pauses
from lmtools.pipeline.term_adding import add_terms
from lmtools.runtime.native import Array
from lmtools.settings import DEFAULT_BACKGROUND_WEIGHT
from lmtools.symbols import BOS, MARKERS, is_filler

# Words such as 不可能 and 見えない化 have their negation inside.
NEGATION_INSIDE = re.compile("[不非無未否]|ない|ません")
# A word is the user's if the user's text adds at least this share of its everyday probability.
_MIN_USER_SHARE = 0.15
# Guessing a Latin word's reading is slow, so of those that are not listed only the commonest get one.
_MAX_GUESSED = 200
_MIN_GUESSED_LENGTH = 3
_TO_WIDE = {code: code + 0xFEE0 for code in range(ord("!"), ord("~") + 1)}


def folded_text(text: str) -> str:
    """Text of the same length, in which the width and case of Latin letters make no difference."""
    return caseless(text.translate(_TO_WIDE))


@dataclass(frozen=True)
class CandidateLexicon:
    """The words that may be put in. Each list and array has an item for each pronunciation, in the order of the trie.

    Attributes:
        first_entry: (nodes + 1,) The pronunciations that end at a node run from here to the next node's.
        words: The word's id in the mixture.
        written: The word as the user writes it.
        log_shares: log10 of the pronunciation's probability against the word's likeliest.
        is_term: Whether a term list has the word.
        negates: Whether it has a negation inside.
        has_number: Whether it has a number inside, as Python3 does.
    """

    trie: Trie
    first_entry: Array
    words: Array
    written: list[str]
    log_shares: Array
    is_term: Array
    negates: Array
    has_number: Array


@dataclass(frozen=True)
class Models:
    """The language models and the lexicon that the decoder uses.

    Attributes:
        ids: The mixture's word ids, by the `folded_text` of each word.
        prefixes: Every prefix of those keys.
        terms: The ids of the listed terms.
        sentence_start: <s> as `PackedModel.walk` takes it.
        background_ids: For each word of the mixture, its id in the background, or -1.
    """

    mixture: PackedModel
    background: PackedModel
    ids: dict[str, int]
    prefixes: set[str]
    terms: set[int]
    sentence_start: int
    background_ids: Array
    lexicon: CandidateLexicon


def _has_number(word: str) -> bool:
    return any(map(is_number, words_of(normalise(word))))


def _user_words(parts: ModelParts, background: BackoffModel, weight: float) -> Iterator[int]:
    """The ids of the words that the user's text gives evidence for, without numbers and negations."""
    model, _, readings = parts
    log_probs = model.orders[0].log_probabilities
    background_logs = dict(
        zip(background.vocabulary, background.orders[0].log_probabilities.tolist(), strict=True)
    )
    log_ratios = log_probs - np.array([background_logs.get(word, LOG_ZERO) for word in model.vocabulary])
    own = np.flatnonzero(log_ratios > np.log10(weight + _MIN_USER_SHARE))
    guessed = 0
    for number in own[np.argsort(-log_probs[own], kind="stable")].tolist():
        word = model.vocabulary[number]
        # A word in kanji that the analyser could not read is usually a typing error.
        is_unread = word in readings and not any(readings[word].counts) and not kana_reading(word)
        may_guess = guessed < _MAX_GUESSED and len(word) >= _MIN_GUESSED_LENGTH
        if word in MARKERS or is_filler(word) or (is_unread and not (may_guess and LATIN.search(word))):
            continue
        entries = entries_spelled(word) or [Entry(word)]
        if not (is_number(entries[0]) or any(map(is_negation, entries))):
            guessed += is_unread
            yield number


class _Pronunciation(NamedTuple):
    morae: Morae
    word: int
    written: str
    share: float


def _lexicon(parts: ModelParts, words: Collection[int], terms: Collection[int]) -> CandidateLexicon:
    entries = []
    for number in sorted({*words, *terms}):
        word = parts.model.vocabulary[number]
        forms = parts.readings.get(word, NO_READINGS)
        variants = variants_of(word, forms)
        for phones, share in variants.items():
            entries.append(
                _Pronunciation(
                    morae_of(phones), number, forms.written or word, share / max(variants.values())
                )
            )
    trie, nodes = trie_of(entry.morae for entry in entries)
    entries.sort(key=lambda entry: nodes[entry.morae])
    return CandidateLexicon(
        trie=trie,
        first_entry=np.searchsorted(
            [nodes[entry.morae] for entry in entries], np.arange(len(trie.morae) + 1)
        ),
        words=np.array([entry.word for entry in entries], np.int64),
        written=[entry.written for entry in entries],
        log_shares=np.log10([entry.share for entry in entries]),
        is_term=np.array([entry.word in terms for entry in entries], bool),
        negates=np.array([bool(NEGATION_INSIDE.search(entry.written)) for entry in entries], bool),
        has_number=np.array([entry.word in terms and _has_number(entry.written) for entry in entries], bool),
    )


def _mixed(own: StoredModel, background: BackoffModel) -> tuple[ModelParts, float]:
    """The user's model with the background in it, and the background's share."""
    model, weight = without_pauses(own.model), own.description.settings.get("background_weight")
    if weight is None:
        weight = DEFAULT_BACKGROUND_WEIGHT
        model = mix_models([model, background], [1 - weight, weight], by_history=True)
    return ModelParts(model, own.description, own.readings()), weight


def models_of(own: StoredModel | None, background: StoredModel, dictionary: UserDictionary) -> Models:
    """Prepare the models, which must be `well_formed`. Pauses are summed out, since a recogniser's text has none."""
    if own:
        own, background = in_one_case([own, background])
    everyday = without_pauses(background.model)
    parts, words = ModelParts(everyday, background.description, {}), []
    if own:
        parts, weight = _mixed(own, everyday)
        words = list(_user_words(parts, everyday, weight))
    if dictionary:
        parts = add_terms(parts, dictionary, "surface")

    vocabulary = parts.model.vocabulary
    ids = {folded_text(word): number for number, word in reversed(list(enumerate(vocabulary)))}
    term_keys = (folded_text(term.surface) for term in parts.description.user_dictionary.terms)
    terms = {ids[key] for key in term_keys if key in ids}
    return Models(
        mixture=PackedModel.of(parts.model),
        background=PackedModel.of(everyday),
        ids=ids,
        prefixes={key[:stop] for key in ids for stop in range(len(key) + 1)},
        terms=terms,
        sentence_start=NEW_HISTORY | parts.model.ids[BOS],
        background_ids=np.array([everyday.ids.get(word, -1) for word in vocabulary]),
        lexicon=_lexicon(parts, words, terms),
    )
