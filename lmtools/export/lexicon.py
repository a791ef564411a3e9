"""Pronunciations for a model's words: the user's own, else those of the corpus, else by analysing the word."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lmtools.corpus.text_file import TextFile
from lmtools.export.counters import counter_readings
from lmtools.morphology.phones import PHONES, kana_phones
from lmtools.morphology.pronouncing import read_aloud
from lmtools.ngram.readings import Readings
from lmtools.runtime.files import PathLike
from lmtools.symbols import MARKERS, is_filler, surface_of

Phones = tuple[str, ...]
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
_NUMBER = re.compile(r"[0-9]*\.?[0-9]+(?:[eE]-?[0-9]{1,2})?")
_JULIUS_OUTPUT = re.compile(r"\[.*\]")
_KATAKANA = re.compile("[ァ-ヺー]+")


def _shares(counts: Mapping[Phones, float], min_share: float = 0) -> Variants:
    """Counts as probabilities, without those under `min_share`. The commonest always stays."""
    least = min(min_share * sum(counts.values()), max(counts.values(), default=0))
    kept = {phones: count for phones, count in counts.items() if count >= least and count > 0}
    total = sum(kept.values())
    likeliest_first = sorted(kept, key=lambda phones: (-kept[phones], phones))
    return {phones: kept[phones] / total for phones in likeliest_first}


def _analysed(word: str) -> Phones:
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


def variants_of(word: str, readings: Mapping[str, float]) -> Variants:
    """A word's pronunciations, given how often it had each reading in the corpus."""
    counts: dict[Phones, float] = defaultdict(float)
    for reading, count in readings.items():
        phones = kana_phones(reading)
        if phones:
            counts[phones] += count
    shares = _shares(counts, MIN_SHARE)
    if not shares:
        phones = _analysed(word)
        if phones:
            shares[phones] = 1.0
    surface = surface_of(word)
    for reading in (*_ALSO_SAID.get(surface, "").split(), *counter_readings(surface)):
        shares.setdefault(kana_phones(reading), _ALSO_SAID_SHARE)
    return _shares(shares)


def read_lexicon(path: PathLike, analyse_bare_words: bool = False) -> dict[str, Variants]:
    """Read lines of a word, perhaps a probability, and kana or phones. Julius's `[output]` field is skipped.

    With `analyse_bare_words` a word may stand alone, and is pronounced from its spelling.
    """
    weights: dict[str, dict[Phones, float]] = {}
    with TextFile(path) as file:
        for number, line in file.lines():
            fields = [field for field in line.split() if not _JULIUS_OUTPUT.fullmatch(field)]
            if not fields or fields[0] in MARKERS:
                continue
            word = fields.pop(0)
            weight = 1.0
            if fields and _NUMBER.fullmatch(fields[0]):
                weight = float(fields.pop(0))
            phones = kana_phones("".join(fields)) or tuple(fields)
            if not phones and analyse_bare_words:
                phones = _analysed(word)

            if not phones or not weight:
                message = "a word, perhaps a probability above 0, and kana or phones should stand here"
                raise file.error(number, message)
            for phone in phones:
                if phone not in PHONES:
                    message = f"{phone} is not a phone; write kana, or these: {' '.join(PHONES)}"
                    raise file.error(number, message)
            weights.setdefault(word, {})[phones] = weight
    return {word: _shares(found) for word, found in weights.items()}


@dataclass(frozen=True)
class Lexicon:
    """`missing` words have no pronunciation. `added` ones come from the user, and are not in the model."""

    entries: dict[str, Variants]
    missing: list[str]
    added: list[str]

    @classmethod
    def of(cls, vocabulary: Iterable[str], readings: Readings, own: Mapping[str, Variants]) -> "Lexicon":
        """The user's entry for 犬 also serves 犬+名詞, but not a filler."""
        words = [word for word in vocabulary if word not in MARKERS]
        entries = {}
        missing = []
        known = set(words)
        for word in words:
            plain = word if is_filler(word) else surface_of(word)
            known.add(plain)
            variants = own.get(word) or own.get(plain) or variants_of(word, readings.get(word, {}))
            if variants:
                entries[word] = variants
            else:
                missing.append(word)
        added = {word: variants for word, variants in own.items() if word not in known}
        return cls(entries | added, missing, list(added))
