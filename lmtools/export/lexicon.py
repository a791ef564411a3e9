"""Pronunciations for a model's words: the user's own, else those of the corpus, else by analysing the word."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from lmtools.corpus.text_file import TextFile
from lmtools.export.phone_sets import Phones, in_triphone_lists
from lmtools.export.variants import MIN_SHARE, Variants, analysed, shares_of, variants_of, with_also_said
from lmtools.morphology.phones import PHONES, kana_phones
from lmtools.ngram.readings import Readings
from lmtools.runtime.files import PathLike
from lmtools.symbols import BOS, MARKERS, is_filler, surface_of

# Turns a pronunciation into the nearest that an acoustic model can take.
Fit = Callable[[Phones], Phones]
_PAUSE = ("sp",)
# As in 犬+名詞, but not in えー+F or C++.
_POS_TAG = re.compile(r".\+[一-鿿]")
_NUMBER = re.compile(r"[0-9]*\.?[0-9]+(?:[eE]-?[0-9]{1,2})?")
_JULIUS_OUTPUT = re.compile(r"\[.*\]")
_JULIUS_LOG = re.compile(r"@(-[0-9]{1,2}(?:\.[0-9]*)?|0(?:\.0*)?)")
_POSITION = re.compile("(?<=.)_[BIES]$")


class LexiconLine(NamedTuple):
    """`sounds` are the fields of kana or phones, without the phones' positions. They are not yet checked."""

    word: str
    weight: float
    sounds: Phones


def parse_line(line: str) -> LexiconLine | None:
    """The parts of a line, or None if it is empty. Julius's `[output]` field is skipped.

    >>> parse_line("方+名詞 @-1 カタ [方] k_B a_I t_I a_E")
    LexiconLine(word='方+名詞', weight=0.1, sounds=('k', 'a', 't', 'a'))
    """
    fields = [field for field in line.split() if not _JULIUS_OUTPUT.fullmatch(field)]
    if not fields:
        return None
    word, *rest = fields
    weight = 1.0
    if rest and _NUMBER.fullmatch(rest[0]):
        weight = float(rest.pop(0))
    elif rest and _JULIUS_LOG.fullmatch(rest[0]):
        # The logarithm is followed by a name for the reading, which Julius never pronounces.
        weight = 10 ** float(rest[0].removeprefix("@"))
        rest = rest[2:]
    return LexiconLine(word, weight, tuple(_POSITION.sub("", field) for field in rest))


def _summed(parts: Iterable[tuple[Phones, float]]) -> dict[Phones, float]:
    sums: dict[Phones, float] = defaultdict(float)
    for phones, weight in parts:
        sums[phones] += weight
    return sums


def _fitted(variants: Variants, fit: Fit) -> Variants:
    return shares_of(_summed((fit(phones), share) for phones, share in variants.items()))


def _surface_key(word: str) -> str:
    return unicodedata.normalize("NFKC", surface_of(word))


@dataclass(frozen=True)
class OwnLexicon:
    """The file given as `--lexicon`, with its words as it spells them.

    One that `is_dictionary` is the whole dictionary of another model, as the dictation kit's are. It has `<s>` and
    a pause word of its own, and its words are there to be looked up, not to be added.
    """

    entries: dict[str, Variants] = field(default_factory=dict)
    is_dictionary: bool = False

    @classmethod
    def read(cls, path: PathLike, fit: Fit, analyse_bare_words: bool = False) -> "OwnLexicon":
        """Read lines of a word, perhaps a probability, and kana or phones, or those of a Julius dictionary.

        Only the phones of kana are `fit`. With `analyse_bare_words`, a word alone is pronounced from its spelling.
        """
        weights: dict[str, list[tuple[Phones, float]]] = defaultdict(list)
        has_start = is_dictionary = False
        with TextFile(path) as file:
            for number, text in file.lines():
                line = parse_line(text)
                if line is None:
                    continue
                if line.word in MARKERS:
                    has_start |= line.word == BOS
                    continue
                phones = fit(kana_phones("".join(line.sounds))) or line.sounds
                if not phones and analyse_bare_words:
                    phones = fit(analysed(line.word))

                if not phones or not line.weight:
                    message = "a word, perhaps a probability above 0, and kana or phones should stand here"
                    raise file.error(number, message)
                unknown = [phone for phone in phones if phone not in PHONES]
                if has_start and phones == _PAUSE:
                    is_dictionary = True
                elif unknown:
                    message = f"{unknown[0]} is not a phone; write kana, or these: {' '.join(PHONES)}"
                    raise file.error(number, message)
                weights[line.word].append((phones, line.weight))
        return cls({word: shares_of(_summed(found)) for word, found in weights.items()}, is_dictionary)

    @cached_property
    def _tagged_by_surface(self) -> dict[str, list[str]]:
        names: dict[str, list[str]] = {}
        for name in self.entries:
            if _POS_TAG.search(name):
                names.setdefault(_surface_key(name), []).append(name)
        return names

    def names_for(self, word: str) -> list[str]:
        """The entries that serve a word. 犬 serves 犬+名詞 and the reverse, but neither serves a filler."""
        if is_filler(word):
            return [word] if word in self.entries else []
        surface = surface_of(word)
        for name in (word, surface):
            if name in self.entries:
                return [name]
        tagged = self._tagged_by_surface.get(_surface_key(word), [])
        pos = word.removeprefix(surface)
        return [name for name in tagged if name.endswith(pos)]


def read_lexicon(path: PathLike, analyse_bare_words: bool = False) -> dict[str, Variants]:
    """As `OwnLexicon.read`, for Julius's GMM models."""
    return OwnLexicon.read(path, in_triphone_lists, analyse_bare_words).entries


def _looked_up(word: str, entries: Sequence[Variants], ours: Variants) -> Variants:
    """A word's pronunciations from a dictionary's entries, one for each POS.

    Each entry weighs as much as `ours` agree with it, or else the rare noun は would count as much as the particle.
    """
    weights = [sum(share * ours.get(phones, 0) for phones, share in entry.items()) for entry in entries]
    if not any(weights):
        weights = [1.0] * len(entries)
    counts = _summed(
        (phones, weight * share)
        for weight, entry in zip(weights, entries, strict=True)
        for phones, share in entry.items()
    )
    return with_also_said(word, shares_of(counts, MIN_SHARE))


@dataclass(frozen=True)
class Lexicon:
    """A pronunciation for each word that a decoder gets. The model's words without one are `missing`.

    The user's words that are not in the model are either `added` to `entries`, or `left_out`.
    """

    entries: dict[str, Variants]
    missing: list[str]
    added: list[str]
    left_out: list[str]

    @classmethod
    def of(cls, vocabulary: Iterable[str], readings: Readings, own: OwnLexicon, fit: Fit) -> "Lexicon":
        """The user's `own` pronunciations come first. All are `fit` but the phones that the user wrote."""
        entries = {}
        missing = []
        used: set[str] = set()
        for word in vocabulary:
            if word in MARKERS:
                continue
            names = own.names_for(word)
            used.update(names)
            if not is_filler(word):
                # An entry for 犬 is no new word, even where that for 犬+名詞 comes first.
                used.add(surface_of(word))
            found = [own.entries[name] for name in names]
            if found and not own.is_dictionary:
                entries[word] = shares_of(_summed(pair for entry in found for pair in entry.items()))
                continue
            variants = variants_of(word, readings.get(word, {}))
            if found:
                variants = _looked_up(word, found, variants)
            if variants:
                entries[word] = _fitted(variants, fit)
            else:
                missing.append(word)

        others = {name: variants for name, variants in own.entries.items() if name not in used}
        if own.is_dictionary:
            return cls(entries, missing, added=[], left_out=list(others))
        return cls(entries | others, missing, added=list(others), left_out=[])
