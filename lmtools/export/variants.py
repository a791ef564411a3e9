"""The pronunciations of one word: those of the corpus, else from its spelling, and others that speakers use."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from lmtools.export.counters import counter_readings
from lmtools.export.guessing import guessed_readings
from lmtools.export.phone_sets import Phones
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.phones import kana_phones
from lmtools.ngram.readings import NO_READINGS, WordReadings
from lmtools.symbols import is_filler, surface_of, without_pos

# Each pronunciation of a word with its probability, the likeliest first.
Variants = dict[Phones, float]

# A rarer reading is usually a slip of the analyser.
MIN_SHARE = 0.01
# The weight of an extra reading, relative to the word's likeliest one.
EXTRA_WEIGHT = 0.02
# Readings that speakers use and the analyser seldom picks. Numerals and counters have their own table.
_COMMON_READINGS = {
    "私": "ワタシ",
    "日本": "ニホン ニッポン",
    "明日": "アシタ アス",
}
_COMMON_READING_SHARE = 0.1
# The weight of each guessed reading, relative to the one before it.
_GUESS_DECAY = 0.5
_KATAKANA = re.compile("[ァ-ヺー]+")


def summed(parts: Iterable[tuple[Phones, float]]) -> dict[Phones, float]:
    sums: dict[Phones, float] = defaultdict(float)
    for phones, weight in parts:
        sums[phones] += weight
    return sums


def shares_of(counts: Mapping[Phones, float], min_share: float = 0) -> Variants:
    """Counts as probabilities, without those under `min_share`. The commonest always stays."""
    least = min(min_share * sum(counts.values()), max(counts.values(), default=0))
    kept = {phones: count for phones, count in counts.items() if count >= least and count > 0}
    total = sum(kept.values())
    likeliest_first = sorted(kept, key=lambda phones: (-kept[phones], phones))
    return {phones: kept[phones] / total for phones in likeliest_first}


def evident_pronunciation(word: str) -> Phones:
    """The phones of a filler, of a word in katakana, or of a reading stored in the word; empty for other words."""
    # Some toolkits keep the reading in the word, as in 今日+キョー+名詞.
    _, *fields = word[1:].split("+")
    for field in fields:
        if _KATAKANA.fullmatch(field):
            return kana_phones(field)
    surface = surface_of(word)
    return kana_phones(surface) if is_filler(word) or _KATAKANA.fullmatch(surface) else ()


def guesses(word: str, written: str) -> list[str]:
    """Guessed readings in katakana for a model's word, whose original spelling is `written` if that is known."""
    return guessed_readings(written or without_pos(word)) or [kana_reading(surface_of(word))]


def from_spelling(word: str, written: str = "") -> Variants:
    evident = evident_pronunciation(word)
    found = [evident] if evident else list(filter(None, map(kana_phones, guesses(word, written))))
    return shares_of({phones: _GUESS_DECAY**rank for rank, phones in reversed(list(enumerate(found)))})


def with_common_readings(word: str, variants: Variants) -> Variants:
    """A word's pronunciations with those that analysers seldom give, such as ワタシ and the forms of numerals."""
    surface = surface_of(word)
    readings = (*_COMMON_READINGS.get(surface, "").split(), *counter_readings(surface))
    common = dict.fromkeys(map(kana_phones, readings), _COMMON_READING_SHARE)
    return shares_of(common | variants)


def counted_variants(readings: Mapping[str, float]) -> Variants:
    counts = summed((kana_phones(reading), count) for reading, count in readings.items())
    counts.pop((), None)
    return shares_of(counts, MIN_SHARE)


def variants_of(word: str, forms: WordReadings = NO_READINGS) -> Variants:
    """A word's pronunciations, given how often it had each reading in the corpus."""
    return with_common_readings(word, counted_variants(forms.counts) or from_spelling(word, forms.written))
