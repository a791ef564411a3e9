"""Pronunciations for a model's words: the user's own, else those of the corpus, else from the spelling."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from lmtools.corpus.spelling.latin import LATIN
from lmtools.export.other_readings import spoken_forms, unidic_pronunciations, with_long_vowels
from lmtools.export.own_lexicon import PhoneMapping, UserLexicon
from lmtools.export.phone_sets import Phones
from lmtools.export.variants import (
    MIN_SHARE,
    Variants,
    from_spelling,
    shares_of,
    summed,
    variants_of,
    with_common_readings,
)
from lmtools.ngram.readings import NO_READINGS, Readings
from lmtools.symbols import MARKERS, is_filler, without_pos


def _looked_up(word: str, entries: Sequence[Variants], ours: Variants) -> Variants:
    """A word's pronunciations from the entries of another model's dictionary, which has one for each POS.

    Each entry is weighted by its agreement with `ours`, the corpus's pronunciations. Otherwise the rare noun は would
    count as much as the particle.
    """
    weights = [sum(share * ours.get(phones, 0) for phones, share in entry.items()) for entry in entries]
    if not any(weights):
        weights = [1.0] * len(entries)
    counts = summed(
        (phones, weight * share)
        for weight, entry in zip(weights, entries, strict=True)
        for phones, share in entry.items()
    )
    return with_common_readings(word, shares_of(counts, MIN_SHARE))


@dataclass(frozen=True)
class Lexicon:
    """A pronunciation for each word that a decoder gets. The model's words without one are `missing`.

    The user's words that are not in the model are either `added` to `entries`, or `left_out`.
    `extras` are further pronunciations at `EXTRA_WEIGHT`.
    `written` and `outputs` are a word's display form and Julius's output field.
    """

    entries: dict[str, Variants] = field(default_factory=dict)
    extras: dict[str, list[Phones]] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    outputs: dict[tuple[str, Phones], str] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        vocabulary: Iterable[str],
        readings: Readings,
        own: UserLexicon,
        map_phones: PhoneMapping,
        *,
        with_extras: bool = False,
        terms: Collection[str] = (),
    ) -> "Lexicon":
        """The lexicon for a vocabulary. The user's `own` pronunciations override those of the corpus.

        `map_phones` is applied to all but the phones that the user wrote. `terms` are the words whose `readings` came
        from the user's term list.
        """
        lexicon = cls()
        used: set[str] = set()
        for word in vocabulary:
            if word in MARKERS:
                continue
            used.update(own.matching_names(word))
            names = own.closest_names(word)
            found = [own.entries[name] for name in names if name not in own.without_reading]
            forms = readings.get(word, NO_READINGS)
            written = next((own.written[name] for name in names if name in own.written), forms.written)
            if found and not own.is_dictionary:
                variants = shares_of(summed(pair for entry in found for pair in entry.items()))
            else:
                variants = variants_of(word, forms._replace(written=written))
                if found:
                    variants = _looked_up(word, found, variants)
                elif word in terms:
                    variants = summed(
                        [*variants.items(), *((with_long_vowels(p), s) for p, s in variants.items())]
                    )
                variants = shares_of(
                    summed((map_phones(phones), share) for phones, share in variants.items())
                )
            lexicon._add_word(word, variants, written, own, names)
            if with_extras and variants and not found and not is_filler(word):
                others = dict.fromkeys(
                    map(map_phones, _other_readings(word, written, variants, is_term=word in terms))
                )
                lexicon.extras[word] = [phones for phones in others if phones not in variants]

        for name in own.entries:
            if name not in used and own.is_dictionary:
                lexicon.left_out.append(name)
            elif name not in used:
                lexicon.added.append(name)
                lexicon._add_word(name, own.entries[name], own.written.get(name, ""), own, [name])
        return lexicon

    def _add_word(
        self, word: str, variants: Variants, written: str, own: UserLexicon, names: list[str]
    ) -> None:
        if not variants:
            self.missing.append(word)
            return
        self.entries[word] = variants
        self.written[word] = written or without_pos(word)
        self.extras[word] = [
            phones for name in names for phones in own.extras.get(name, ()) if phones not in variants
        ]
        for phones in (*variants, *self.extras[word]):
            for name in names:
                if (name, phones) in own.outputs:
                    self.outputs.setdefault((word, phones), own.outputs[name, phones])


def _other_readings(word: str, written: str, variants: Variants, *, is_term: bool) -> Iterator[Phones]:
    if not is_term:
        yield from unidic_pronunciations(word)
        yield from from_spelling(word, written) if LATIN.search(word) else ()
    yield from spoken_forms(word, next(iter(variants)))
