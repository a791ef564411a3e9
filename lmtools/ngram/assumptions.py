"""What is taken for granted of a model that has no description, and what its n-grams suggest."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lmtools.corpus.normalise import JAPANESE
from lmtools.morphology.entries import WITH_POS
from lmtools.ngram.description import Description
from lmtools.ngram.model import BackoffModel
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input
from lmtools.settings import Unit
from lmtools.symbols import MARKERS, is_filler, surface_of

# Pairs of words or characters that are far commoner in this order than reversed.
_USUAL_PAIRS = (
    "まし た", "ませ ん", "し て", "て い", "あり ます", "い ます", "と いう", "で は", "に は", "こと が", "です ね",
    "ん です", "れ て", "で あり", "ま す", "で す", "こ と", "っ て", "of the", "in the", "to the", "it is",
)  # fmt: skip
# The least difference in log10 by which a pair counts as preferred in one order.
_CLEAR_DIFFERENCE = 0.5
# A vocabulary is taken for characters only from this size, since a few words may all be short by chance.
_LEAST_CHARACTERS = 20
_UNIT_NAMES = {"surface": "words", "pos": "words with their POS", "char": "characters"}
_log = logging.getLogger(__name__)


def unit_of(vocabulary: Sequence[str]) -> Unit:
    """The unit that a vocabulary's words seem to be in."""
    words = [word for word in vocabulary if word not in MARKERS and not is_filler(word)]
    if 2 * sum(bool(WITH_POS.fullmatch(word)) for word in words if "+" in word) > len(words):
        return "pos"
    are_characters = all(len(word) == 1 for word in words)
    if are_characters and len(JAPANESE.findall("".join(words))) >= _LEAST_CHARACTERS:
        return "char"
    return "surface"


def seems_backward(model: BackoffModel) -> bool | None:
    """Whether a model seems to run backward, by the order it prefers for common word pairs. None if unclear."""
    ids = {surface_of(word): number for word, number in reversed(model.ids.items()) if not is_filler(word)}
    pairs = [pair for pair in map(str.split, _USUAL_PAIRS) if all(word in ids for word in pair)]
    rows = np.array([[ids[word] for word in pair] for pair in pairs], np.uint32).reshape(-1, 2)

    def mutual_information(bigrams: Array) -> Array:
        return np.asarray(model.score(bigrams)[0] - model.score(bigrams[:, 1:])[0])

    forward_leads = mutual_information(rows) - mutual_information(rows[:, ::-1])
    forward = int((forward_leads > _CLEAR_DIFFERENCE).sum())
    backward = int((forward_leads < -_CLEAR_DIFFERENCE).sum())
    if max(forward, backward) < 2 * min(forward, backward) + 3:
        return None
    return backward > forward


def _direction(is_backward: bool) -> str:
    return "backward" if is_backward else "forward"


def with_assumptions(
    path: Input, description: Description, model: BackoffModel | None, unit: Unit | None, reverse: bool
) -> Description:
    """The description with a unit and a direction: the user's, else its own, else assumed ones.

    It warns if they are assumed, or if the description or the n-grams contradict them.
    """
    built = description.settings
    is_described = "unit" in built and "reverse" in built
    guessed_unit = unit_of(model.vocabulary) if model and "unit" not in built else None
    unit = unit or built.get("unit", guessed_unit or "surface")
    reverse = reverse or built.get("reverse", False)
    # Version 1 has no checksum, and the two models of a pair have the same sizes.
    is_doubtful = not is_described or description.checksum is None
    contradicts = is_doubtful and model is not None and seems_backward(model) == (not reverse)

    if not is_described:
        message = (
            "%s: no .json beside it says how it was built, so it is taken to be a model of %s that runs %s"
        )
        _log.warning(message, path, _UNIT_NAMES[unit], _direction(reverse))
    elif unit != built["unit"]:
        _log.warning("%s: was built with --unit %s, and is used with %s", path, built["unit"], unit)
    elif reverse != built["reverse"]:
        _log.warning("%s: was built without --reverse, and is used with it", path)
    if guessed_unit and guessed_unit != unit:
        _log.warning("%s: its tokens seem to be %s", path, _UNIT_NAMES[guessed_unit])
    if contradicts:
        remedy = "put its own .json beside it" + (
            "" if reverse else ". `ppl` and `score` also take --reverse"
        )
        _log.warning("%s: its bigrams seem to run %s; %s", path, _direction(not reverse), remedy)
    return replace(description, settings=built | {"unit": unit, "reverse": reverse})
