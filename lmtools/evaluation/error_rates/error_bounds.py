"""Lower bounds on a hypothesis's errors that need no morphological analysis, to skip most of an N-best list."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np

from lmtools.evaluation.error_rates.lattice import ScoredUnit
from lmtools.evaluation.error_rates.splitting import NormalisedUtterance
from lmtools.runtime.native import Array, inlined, kernel
from lmtools.symbols import UNK


@inlined
def _ends_at(unit: Array, text: Array, place: int) -> bool:
    """Whether `text[:place]` ends in `unit`."""
    same = 0
    while same < min(len(unit), place) and unit[-1 - same] == text[place - 1 - same]:
        same += 1
    return same == len(unit)


@kernel
def _fewest_edits(reference: Array, ends: Array, hypothesis: Array, in_words: bool, costs: Array) -> int:
    """The least edit distance from the reference's units to the hypothesis, over all ways of splitting the latter.

    Both are arrays of code points, and the reference's units end at the offsets `ends`. Unless `in_words`, each unit of
    the hypothesis is one character. `costs` is scratch space of at least (2, len(hypothesis) + 1).
    """
    for place in range(len(hypothesis) + 1):
        costs[0, place] = min(place, 1) if in_words else place
    start = 0
    for number, end in enumerate(ends):
        above = costs[number % 2]
        current = costs[1 - number % 2]
        last = reference[end - 1]
        current[0] = above[0] + 1
        # The least cost at which a substituted or inserted unit that ends here can start.
        before_wrong = above[0]
        for place in range(1, len(hypothesis) + 1):
            cost = min(above[place], before_wrong) + 1
            if last == hypothesis[place - 1] and _ends_at(reference[start:end], hypothesis, place):
                cost = min(cost, above[place - (end - start)])
            current[place] = cost
            before_wrong = min(cost, above[place], before_wrong if in_words else cost)
        start = end
    return int(costs[len(ends) % 2, len(hypothesis)])


def _codes(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le"), np.uint32)


def _distances(units: Sequence[str], texts: Sequence[Array], *, in_words: bool) -> list[int]:
    reference = _codes("".join(units))
    ends = np.fromiter(accumulate(map(len, units)), np.int64)
    costs = np.empty((2, max(map(len, texts)) + 1), np.int64)
    return [_fewest_edits(reference, ends, hypothesis, in_words, costs) for hypothesis in texts]


def fewest_errors(
    reference: Sequence[NormalisedUtterance], hypotheses: Sequence[Sequence[NormalisedUtterance]]
) -> tuple[list[int], list[int]]:
    """Lower bounds on each hypothesis's word errors and character errors, given each side's normalised forms.

    The characters of fillers, optional words and alternatives are erased everywhere, which never adds an edit.
    """
    firsts = [forms[0] for forms in hypotheses]
    optional = set(UNK).union(*(form.optional_characters() for form in [*reference, *firsts]))
    erasure = dict.fromkeys(map(ord, optional))

    def erased(texts: Iterable[str]) -> list[str]:
        return [text if optional.isdisjoint(text) else text.translate(erasure) for text in texts]

    splits = [form.analysed for form in reference]
    splits += [form.written for form in reference if form.is_split]
    references = {
        tuple(erased(word.text for word in split if isinstance(word, ScoredUnit))) for split in splits
    }
    codes = list(map(_codes, erased(form.text() for form in firsts)))
    words = [_distances(list(filter(None, split)), codes, in_words=True) for split in references]
    characters = [_distances(text, codes, in_words=False) for text in set(map("".join, references))]

    # A hypothesis's second form has other characters than the first, so its bound is 0.
    def lowest(by_split: list[list[int]]) -> list[int]:
        return [
            min(found) if len(forms) == 1 else 0 for forms, *found in zip(hypotheses, *by_split, strict=True)
        ]

    return lowest(words), lowest(characters)
