"""Whether models that are mixed agree on their words. If not, the mixture has two forms of many a phrase."""

import logging
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from lmtools.corpus.known_formats import SPLIT_FORMATS
from lmtools.corpus.spelling.latin import LATIN, caseless
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.model_files import StoredModel
from lmtools.ngram.sums import powers
from lmtools.symbols import MARKERS, is_filler, without_pos

_WORDS_JUDGED = 300
# The 1-gram probability that differently split, or differently spelled, words must have to cause a warning.
# Models from one analyser stay far below the first.
_LEAST_SHARE_SPLIT, _LEAST_SHARE_SPELLED = 0.004, 0.001
_SPELLINGS = {
    "punctuation as words": re.compile("[、。，．]"),
    "digits, where the other has numbers in kanji": re.compile("[0-9０-９]+"),
    "narrow Latin letters, where the other has wide ones": re.compile("[A-Za-z]+"),
}
_log = logging.getLogger(__name__)


def _commonest(model: BackoffModel) -> dict[str, float]:
    """The model's commonest words, other than markers and fillers, with their 1-gram probabilities."""
    probabilities = powers(model.orders[0].log_probabilities)
    words = (
        (model.vocabulary[number], probabilities[number])
        for number in np.argsort(-probabilities)[:_WORDS_JUDGED]
    )
    return {word: float(share) for word, share in words if word not in MARKERS and not is_filler(word)}


def _as_bigram(word: str, model: BackoffModel) -> tuple[str, str] | None:
    """The two halves of a word, if the model lists them as a bigram in either direction."""
    for cut in range(1, len(word) if model.order > 1 else 0):
        halves = word[:cut], word[cut:]
        if all(half in model.ids for half in halves):
            row = np.array([[model.ids[half] for half in halves]], np.uint32)
            if model.find(row, 0, 2)[0] >= 0 or model.find(row[:, ::-1], 0, 2)[0] >= 0:
                return halves
    return None


def _difference_in_words(model: BackoffModel, other: BackoffModel, terms: Collection[str]) -> str | None:
    """A phrase naming the words of `model` that show `other` to be split differently, or None.

    The user's `terms` are whole on purpose, and are ignored.
    """
    unshared = {
        word: share
        for word, share in _commonest(model).items()
        if word not in other.ids and word not in terms
    }
    for cause, spelling in _SPELLINGS.items():
        own = [word for word in unshared if spelling.fullmatch(without_pos(word))]
        is_common = sum(map(unshared.__getitem__, own)) > _LEAST_SHARE_SPELLED
        if is_common and not any(spelling.fullmatch(without_pos(word)) for word in other.vocabulary):
            return f"{cause}, such as {own[0]}"
    split = {word: halves for word in unshared if (halves := _as_bigram(word, other))}
    if sum(map(unshared.__getitem__, split)) > _LEAST_SHARE_SPLIT:
        examples = [f"{word} for {' '.join(halves)}" for word, halves in split.items()]
        return f"words that the other splits, such as {' and '.join(examples[:2])} (another dictionary?)"
    return None


def _is_all_split_by_us(stored: StoredModel) -> bool:
    """Whether lmtools' analyser split all of a model's text. Two such models need no comparing."""
    has_tokens = any(each.get("format") in SPLIT_FORMATS for each in stored.description.inputs)
    return stored.description.is_analysed and not has_tokens


def warn_of_other_splitting(models: Sequence[StoredModel]) -> None:
    """Warn once, with the cause, if two of the models split or spell their words differently."""
    for stored, other in permutations(models, 2):
        terms = {term.surface for term in stored.description.user_dictionary.terms}
        are_split_alike = _is_all_split_by_us(stored) and _is_all_split_by_us(other)
        cause = None if are_split_alike else _difference_in_words(stored.model, other.model, terms)
        ours, theirs = stored.description.normalisation, other.description.normalisation
        if not cause and ours < theirs:
            cause = f"numbers and Latin words as the earlier normalisation {ours} spelled them"
        if cause:
            message = (
                "%s and %s split their words differently: the first has %s; build both from text split alike"
            )
            _log.warning(message, stored.path, other.path, cause)
            return


def in_one_case(models: Sequence[StoredModel]) -> list[StoredModel]:
    """The models with each Latin word in the case that the first to have it gives it."""
    spellings: dict[str, str] = {}
    alike = []
    for stored in models:
        latin = list(filter(LATIN.search, stored.model.vocabulary))
        # A model of tokens may have several cases of a word, and keeps them.
        cases = Counter(map(caseless, latin))
        chosen = {word: spellings.setdefault(caseless(word), word) for word in latin}
        renamed = {word: new for word, new in chosen.items() if new != word and cases[caseless(word)] == 1}
        vocabulary = [renamed.get(word, word) for word in stored.model.vocabulary]
        alike.append(replace(stored, model=replace(stored.model, vocabulary=vocabulary), renamed=renamed))
    return alike
