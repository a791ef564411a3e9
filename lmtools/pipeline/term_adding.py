"""A term list's words in a built model: how each is spelled there, which class it joins, and how likely it gets."""

import logging
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lmtools.corpus.dictionary import parser
from lmtools.corpus.normalise import normalise
from lmtools.corpus.spelling.latin import LATIN
from lmtools.corpus.terms.term import Term
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.morphology.entries import WITH_POS, spell
from lmtools.morphology.user_words import entry_of_term
from lmtools.ngram.adding import WordClass, has_bigram, with_terms_raised, with_words
from lmtools.ngram.model import LOG_ZERO, BackoffModel
from lmtools.ngram.model_files import ModelParts
from lmtools.ngram.readings import NO_READINGS, with_terms
from lmtools.ngram.sums import powers
from lmtools.runtime.lazy_regex import lazy_regex
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step
from lmtools.settings import Unit
from lmtools.symbols import MARKERS, RESERVED, is_filler, without_pos

# A commoner class member is weighted as if it had this probability, so that rare words dominate the class.
_RARE = 1e-4
_MOST_MEMBERS = 20_000
_HAS_CASE = lazy_regex("[^ぁ-ヿ一-鿿]")
_log = logging.getLogger(__name__)


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word).lower()


class _Spelling:
    """Spells terms as a model does. A model from another toolkit, or from tokens, may have narrow letters."""

    def __init__(self, model: BackoffModel, unit: Unit) -> None:
        self._unit = unit
        words = [word for word in filter(_HAS_CASE.search, model.vocabulary) if word not in MARKERS]
        self._known = {_folded(word): word for word in reversed(words)} | {word: word for word in words}
        narrow = sum(word[0].isascii() and word[0].isalpha() for word in words)
        self._is_narrow = narrow > sum(LATIN.match(word) is not None for word in words)

    def of(self, term: Term) -> str:
        normal = spell(entry_of_term(term), self._unit)
        written = term.written.replace(" ", "") + normal.removeprefix(term.surface)
        may_be_written = term.written and written not in (*MARKERS, *RESERVED)
        forms = (
            [normal] if not may_be_written else [written, normal] if self._is_narrow else [normal, written]
        )
        known = (self._known.get(key) for key in (*forms, *map(_folded, forms)))
        return next(filter(None, known), forms[0])


def _parts_of_speech(words: Sequence[str]) -> Array:
    """The POS of each word, analysed alone. It is "" for markers, fillers and numerals."""
    tags_of = parser(r'-F "%f[0],%f[1] " -U "%f[0], "')

    def part_of_speech(word: str) -> str:
        tags = tags_of(without_pos(word)).split()
        if not tags or word in MARKERS or is_filler(word) or tags[-1].endswith(",数詞"):
            return ""
        return word.rpartition("+")[2] if WITH_POS.fullmatch(word) else tags[-1].partition(",")[0]

    return np.array(list(map(part_of_speech, words)))


def _classes(model: BackoffModel, terms: dict[str, list[Term]], spelling: _Spelling) -> list[WordClass]:
    probabilities = powers(model.orders[0].log_probabilities)
    # Only words with bigrams have contexts to share. Of very many, an evenly spaced sample will do.
    candidates = np.flatnonzero(has_bigram(model))
    candidates = candidates[:: 1 + len(candidates) // _MOST_MEMBERS]
    parts_of_speech = _parts_of_speech([model.vocabulary[number] for number in candidates])

    # A class is the id of the word that the user says a term is like, or else the term's POS.
    members: dict[int | str, list[int]] = defaultdict(list)
    missing_likes = []
    for word, own in terms.items():
        like = next((term.like for term in own if term.like), "")
        like_word = spelling.of(Term("".join(normalise(like).split()), "", own[0].pos, like)) if like else ""
        is_known = (
            like_word in model.ids and model.orders[0].log_probabilities[model.ids[like_word]] > LOG_ZERO
        )
        if like and not is_known:
            missing_likes.append(like)
        members[model.ids[like_word] if is_known else own[0].pos].append(model.ids[word])
    if missing_likes:
        message = "the model lacks %d like words, such as %s, so their terms are used as their POS is"
        _log.warning(message, len(missing_likes), missing_likes[0])

    classes = []
    for kind, ids in members.items():
        if isinstance(kind, str):
            alike = candidates[parts_of_speech == kind]
            classes.append(WordClass(np.array(ids), alike, np.minimum(1, _RARE / probabilities[alike])))
        else:
            classes.append(WordClass(np.array(ids), np.array([kind]), np.ones(1)))
    return classes


def add_terms(
    parts: ModelParts, dictionary: UserDictionary, unit: Unit, *, boost: float = 1, is_closed: bool = False
) -> ModelParts:
    """The model with these terms added and made likelier. With `is_closed`, terms that it lacks are left out."""
    model, description, readings = parts
    spelling = _Spelling(model, unit)
    terms: dict[str, list[Term]] = defaultdict(list)
    for term in dictionary.terms:
        word = spelling.of(term)
        if word in model.ids or not is_closed:
            terms[word].append(term)
    with step("Adding terms"):
        model = with_words(model, [word for word in terms if word not in model.ids])
        model = with_terms_raised(model, _classes(model, terms, spelling), boost)

    readings = readings | {
        word: with_terms(readings.get(word, NO_READINGS), own) for word, own in terms.items()
    }
    remembered = UserDictionary.joined([dictionary, description.user_dictionary])
    return ModelParts(model, replace(description, user_dictionary=remembered), readings)
