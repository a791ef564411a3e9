"""How few errors a hypothesis can have, told without the analyser. Most of a list need then never be matched."""

from collections.abc import Sequence

import numpy as np

from lmtools.evaluation.lattice import is_sure, texts_of
from lmtools.evaluation.splitting import Reading
from lmtools.runtime.native import Array, kernel
from lmtools.symbols import UNK


@kernel
def _fewest_edits(said: Array, ends: Array, heard: Array, in_words: bool, costs: Array) -> int:
    """The edit distance from units to a text, which is split in whichever way suits them best.

    Args:
        said: The characters of the units.
        ends: Where each unit ends among them.
        heard: The characters of the text.
        in_words: Whether a unit of the text may have any length, and not only one character.
        costs: Room for two rows, one longer than the text.
    """
    for place in range(len(heard) + 1):
        costs[0, place] = min(place, 1) if in_words else place
    start = 0
    for number, end in enumerate(ends):
        above = costs[number % 2]
        own = costs[1 - number % 2]
        own[0] = above[0] + 1
        before_wrong = above[0]
        for place in range(1, len(heard) + 1):
            cost = min(above[place], before_wrong) + 1
            same = 0
            while same < min(end - start, place) and said[end - 1 - same] == heard[place - 1 - same]:
                same += 1
            if same == end - start:
                cost = min(cost, above[place - same])
            own[place] = cost
            before_wrong = min(cost, above[place], before_wrong if in_words else cost)
        start = end
    return int(costs[len(ends) % 2, len(heard)])


def _codes(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le"), np.uint32)


def _distances(units: Sequence[str], texts: Sequence[Array], *, in_words: bool) -> list[int]:
    said = _codes("".join(units))
    ends = np.cumsum(list(map(len, units)), dtype=np.int64)
    costs = np.empty((2, max(map(len, texts)) + 1), np.int64)
    return [_fewest_edits(said, ends, heard, in_words, costs) for heard in texts]


def fewest_errors(said: Sequence[Reading], heard: Sequence[Sequence[Reading]]) -> tuple[list[int], list[int]]:
    """Given each text's readings, a number that each of `heard`'s word errors cannot be under; and so for characters.

    The characters of fillers, optional words and alternatives are erased everywhere, which never adds an edit.
    """
    splits = [reading.analysed for reading in said] + [
        reading.written for reading in said if reading.is_split
    ]
    references = {tuple(texts_of(list(filter(is_sure, split)))) for split in splits}
    doubtful = set(UNK)
    texts = []
    for reading in [*said, *(readings[0] for readings in heard)]:
        text, pieces = reading.outline()
        texts.append(text)
        doubtful.update(*(piece.text for piece in pieces))
    erasure = dict.fromkeys(map(ord, doubtful))

    def erase(text: str) -> str:
        return text if doubtful.isdisjoint(text) else text.translate(erasure)

    codes = [_codes(erase(text)) for text in texts[len(said) :]]
    in_words = [_distances([*filter(None, map(erase, words))], codes, in_words=True) for words in references]
    in_characters = [_distances(erase(text), codes, in_words=False) for text in set(map("".join, references))]
    has_one_reading = [len(readings) == 1 for readings in heard]
    words, characters = (
        (np.min(found, axis=0) * has_one_reading).tolist() for found in (in_words, in_characters)
    )
    return words, characters
