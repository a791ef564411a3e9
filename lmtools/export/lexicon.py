"""Pronunciations for a model's words: the user's own, else those of the corpus, else by analysing the word."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lmtools.corpus.text_file import TextFile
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
# Readings that speakers use and the analyser seldom picks: numerals before counters, and a few common words.
_ALSO_SAID = {
    "〇": "ゼロ マル レー", "零": "ゼロ レー", "一": "イチ イッ", "二": "ニ ニー", "四": "ヨン ヨ シ", "五": "ゴ ゴー",
    "六": "ロク ロッ", "七": "ナナ シチ", "八": "ハチ ハッ", "九": "キュー ク", "十": "ジュー ジュッ ジッ",
    "百": "ヒャク ビャク ピャク", "千": "セン ゼン", "私": "ワタシ", "日本": "ニホン ニッポン", "何": "ナニ ナン",
    "明日": "アシタ アス",
}  # fmt: skip
_ALSO_SAID_SHARE = 0.1
_NUMBER = re.compile(r"[0-9]*\.?[0-9]+(?:[eE]-?[0-9]{1,2})?")
_KATAKANA = re.compile("[ァ-ヺー]+")


def _shares(counts: Mapping[Phones, float], min_share: float = 0) -> Variants:
    least = min(min_share * sum(counts.values()), max(counts.values(), default=0))
    kept = {phones: count for phones, count in counts.items() if count >= least and count > 0}
    return {phones: kept[phones] / sum(kept.values()) for phones in sorted(kept, key=lambda p: (-kept[p], p))}


def _analysed(word: str) -> Phones:
    surface, *fields = [surface_of(word), *word[1:].split("+")[1:]]
    # Some toolkits keep the reading in the word, as in 今日+キョー+名詞.
    if stated := next(filter(_KATAKANA.fullmatch, fields), None):
        return kana_phones(stated)
    if (is_filler(word) or _KATAKANA.fullmatch(surface)) and (phones := kana_phones(surface)):
        return phones
    readings = read_aloud(surface)
    return (kana_phones("".join(readings)) if all(readings) else ()) or kana_phones(surface)


def variants_of(word: str, readings: Mapping[str, float]) -> Variants:
    counts: dict[Phones, float] = defaultdict(float)
    for reading, count in readings.items():
        if phones := kana_phones(reading):
            counts[phones] += count
    shares = _shares(counts, MIN_SHARE) or ({phones: 1.0} if (phones := _analysed(word)) else {})
    for reading in _ALSO_SAID.get(surface_of(word), "").split():
        shares.setdefault(kana_phones(reading), _ALSO_SAID_SHARE)
    return _shares(shares)


def read_lexicon(path: PathLike, analyse_bare_words: bool = False) -> dict[str, Variants]:
    """Lines of a word, perhaps a probability, and kana or phones. Julius's `[output]` field is skipped."""
    counts: dict[str, dict[Phones, float]] = {}
    with TextFile(path) as file:
        for number, line in file.lines():
            word, *fields = [field for field in line.split() if not re.fullmatch(r"\[.*\]", field)] or [""]
            if not word or word in MARKERS:
                continue
            weight = float(fields.pop(0)) if fields and _NUMBER.fullmatch(fields[0]) else 1.0
            phones = (
                kana_phones("".join(fields))
                or tuple(fields)
                or (_analysed(word) if analyse_bare_words else ())
            )
            if not phones or not weight:
                raise file.error(
                    number, "a word, perhaps a probability above 0, and kana or phones should stand here"
                )
            if unknown := [phone for phone in phones if phone not in PHONES]:
                raise file.error(
                    number, f"{unknown[0]} is not a phone; write kana, or these: {' '.join(PHONES)}"
                )
            counts.setdefault(word, {})[phones] = weight
    return {word: _shares(found) for word, found in counts.items()}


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
        plain = {word: word if is_filler(word) else surface_of(word) for word in words}
        found = {w: own.get(w) or own.get(plain[w]) or variants_of(w, readings.get(w, {})) for w in words}
        known = {*words, *plain.values()}
        added = {word: variants for word, variants in own.items() if word not in known}
        entries = {word: variants for word, variants in found.items() if variants}
        return cls(entries | added, [word for word in words if word not in entries], list(added))
