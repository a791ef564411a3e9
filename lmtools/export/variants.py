"""The pronunciations of one word: those of the corpus, else from its spelling, and others that speakers use."""

import re
from collections import defaultdict
from collections.abc import Mapping

from lmtools.export.counters import counter_readings
from lmtools.export.phone_sets import Phones
from lmtools.morphology.phones import kana_phones
from lmtools.morphology.pronouncing import read_aloud
from lmtools.symbols import is_filler, surface_of

# Each pronunciation of a word with its probability, the likeliest first.
Variants = dict[Phones, float]

# A rarer reading is usually a slip of the analyser.
MIN_SHARE = 0.01
# Readings that speakers use and the analyser seldom picks. Numerals and counters have their own table.
_ALSO_SAID = {
    "私": "ワタシ",
    "日本": "ニホン ニッポン",
    "明日": "アシタ アス",
}
_ALSO_SAID_SHARE = 0.1
_KATAKANA = re.compile("[ァ-ヺー]+")


def shares_of(counts: Mapping[Phones, float], min_share: float = 0) -> Variants:
    """Counts as probabilities, without those under `min_share`. The commonest always stays."""
    least = min(min_share * sum(counts.values()), max(counts.values(), default=0))
    kept = {phones: count for phones, count in counts.items() if count >= least and count > 0}
    total = sum(kept.values())
    likeliest_first = sorted(kept, key=lambda phones: (-kept[phones], phones))
    return {phones: kept[phones] / total for phones in likeliest_first}


def analysed(word: str) -> Phones:
    """A pronunciation from the spelling alone; empty if there is none."""
    # Some toolkits keep the reading in the word, as in 今日+キョー+名詞.
    _, *fields = word[1:].split("+")
    for field in fields:
        if _KATAKANA.fullmatch(field):
            return kana_phones(field)

    surface = surface_of(word)
    as_written = kana_phones(surface)
    if as_written and (is_filler(word) or _KATAKANA.fullmatch(surface)):
        return as_written
    readings = read_aloud(surface)
    if not all(readings):
        return as_written
    return kana_phones("".join(readings)) or as_written


def with_also_said(word: str, variants: Variants) -> Variants:
    """A word's pronunciations with those that analysers seldom give, such as ワタシ and the forms of numerals."""
    surface = surface_of(word)
    readings = (*_ALSO_SAID.get(surface, "").split(), *counter_readings(surface))
    also_said = dict.fromkeys(map(kana_phones, readings), _ALSO_SAID_SHARE)
    return shares_of(also_said | variants)


def variants_of(word: str, readings: Mapping[str, float]) -> Variants:
    """A word's pronunciations, given how often it had each reading in the corpus."""
    counts: dict[Phones, float] = defaultdict(float)
    for reading, count in readings.items():
        phones = kana_phones(reading)
        if phones:
            counts[phones] += count
    shares = shares_of(counts, MIN_SHARE)
    if not shares:
        phones = analysed(word)
        if phones:
            shares[phones] = 1.0
    return with_also_said(word, shares)
