"""The user's `--lexicon` file. Each line is in the form of a term list, or of a Julius or Kaldi dictionary."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.terms.lists import cells_of, listed_lines, term_of, usable_rows
from lmtools.corpus.terms.term import KATAKANA, as_katakana, key_of
from lmtools.errors import input_error
from lmtools.export.phone_sets import POSITION_SUFFIX, SILENCES, Phones, in_triphone_lists
from lmtools.export.variants import EXTRA_WEIGHT, Variants, from_spelling, shares_of, summed
from lmtools.morphology.phones import PHONES, kana_phones
from lmtools.runtime.progress import track
from lmtools.runtime.sources import Input
from lmtools.symbols import BOS, MARKERS, is_filler, without_pos

# Maps a pronunciation to the nearest one that an acoustic model supports.
PhoneMapping = Callable[[Phones], Phones]
_NUMBER = r"[0-9]*\.?[0-9]+(?:[eE]-?[0-9]{1,2})?"
_DICTIONARY_LINE = re.compile(
    rf"""\s*(?: "(?P<quoted>.+?)" | (?P<word>\S+) )
    (?: \s+ (?P<weight>{_NUMBER}) | \s+ @(?P<log>-{_NUMBER}|0(?:\.0*)?) \s+ \S+ )?  # Julius skips the last field.
    (?: \s+ (?P<output>\[.*?\]|\{{.*?\}}) )?
    (?: \s+ :{_NUMBER} )?  # A weight for minimum-risk decoding.
    (?P<sounds>(?:\s.*)?)""",
    re.VERBOSE,
)
_ENDS_IN_PROBABILITY = re.compile(r"\s(?:0?\.[0-9]+|1\.0+)$")
_LIKE_PHONES = re.compile(r"(?:\s+(?:[A-Za-z]{1,2}:?|sil[BE])(?:_\w)?){2,}\s*|.*\s[@\[{].*")
# After a Japanese word: a reading that is misspelled, missing, or has more after it.
_LIKE_A_READING = re.compile(r"\s+(?:[a-z][a-z: ]*|0?\.[0-9]+|[ァ-ヺー]+\s.*)")
# A comment or Excel's `sep=` line, but not an entry for the word #.
_COMMENT = re.compile(r"# (?![\[{@]|[ァ-ヺー]+$|(?:[a-zN]{1,2}:? )+[aiueoN]:?$)|sep=.$")


class _Line(NamedTuple):
    """A parsed line. `sounds` are its fields of kana or phones, unchecked. `output` is Julius's, with its brackets."""

    word: str
    weight: float = 1
    sounds: Phones = ()
    output: str = ""
    written: str = ""


def _dictionary_line(text: str) -> _Line:
    """Parse a line of a Julius or Kaldi dictionary.

    >>> _dictionary_line("方+名詞 @-1 カタ {この 方} k_B a_I t_I a_E")[:4]
    ('方+名詞', 0.1, ('k', 'a', 't', 'a'), '{この 方}')
    """
    found = _DICTIONARY_LINE.fullmatch(text.replace("\n", " "))
    assert found
    weight = 10 ** float(found["log"]) if found["log"] else float(found["weight"] or 1)
    sounds = tuple(POSITION_SUFFIX.sub("", sound) for sound in found["sounds"].split())
    return _Line((found["quoted"] or found["word"]).replace(" ", ""), weight, sounds, found["output"] or "")


def _is_term_list_line(text: str, line: _Line) -> bool:
    """Whether `text` is a line of a term list. `line` is the same text parsed as a dictionary's."""
    first, *others = cells_of(text)
    if line.output or line.word in MARKERS:
        return False
    if not any(map(str.isalnum, first)):
        # Only a dictionary gives a sign its sounds.
        return bool(others) and not (others[0] or line.sounds[:-1])
    if others and KATAKANA.fullmatch(as_katakana(others[0])) and not _ENDS_IN_PROBABILITY.search(first):
        is_in_kana = bool(kana_phones("".join(line.sounds)))
        # A spreadsheet ends each line in its empty cells, and a dictionary may have tabs between kana.
        return not is_in_kana or (any(others) and not all(others[1:] or [""]))
    rest = text.strip()[len(line.word) :]
    if _LIKE_PHONES.fullmatch(rest) or (JAPANESE.search(line.word) and _LIKE_A_READING.fullmatch(rest)):
        return False
    return not kana_phones("".join(line.sounds)) and not (line.sounds and set(line.sounds) <= set(PHONES))


def _parse(source: Source, number: int, text: str) -> _Line:
    line = _dictionary_line(text)
    if not _is_term_list_line(text, line):
        return line
    term = term_of(source, number, text)
    sounds = (term.reading,) if term.reading else ()
    return _Line(term.written.replace(" ", ""), sounds=sounds, written=without_pos(term.written))


@dataclass(frozen=True)
class UserLexicon:
    """The user's pronunciations, by each word as the file spells it. The first four fields are as in `Lexicon`.

    `without_reading` has the line number of each word whose reading is left to be guessed. A file that `is_dictionary`
    is the whole dictionary of another model, such as the dictation kit's, and is recognised by having `<s>` and a
    pause word of its own. Its words are only looked up, never added.
    """

    entries: dict[str, Variants] = field(default_factory=dict)
    extras: dict[str, list[Phones]] = field(default_factory=dict)
    outputs: dict[tuple[str, Phones], str] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    without_reading: dict[str, int] = field(default_factory=dict)
    is_dictionary: bool = False

    @classmethod
    def read(cls, path: Input, map_phones: PhoneMapping) -> "UserLexicon":
        """Read the file. `map_phones` is applied to readings in kana and to guesses, but not to written phones."""
        weights: dict[str, list[tuple[Phones, float]]] = defaultdict(list)
        extras = defaultdict(list)
        outputs = {}
        written: dict[str, str] = {}
        bare: dict[str, int] = {}
        has_start = is_dictionary = False
        with Source(path) as source:
            lines = takewhile(lambda line: line[1] != "DICEND", listed_lines(source, _COMMENT))
            for number, line in usable_rows(source, lines, _parse):
                if line.word in MARKERS:
                    has_start |= line.word == BOS
                    continue
                if line.written:
                    written.setdefault(line.word, line.written)
                    if not line.sounds:
                        bare.setdefault(line.word, number)
                        continue
                phones = map_phones(kana_phones("".join(line.sounds))) or line.sounds
                if not phones or not line.weight:
                    message = "expected a word, an optional probability above 0, and then kana or phones"
                    raise source.error(number, message)
                is_dictionary |= has_start and phones == ("sp",)
                silences = SILENCES if has_start or line.output or len(phones) > 1 else ()
                unknown = [phone for phone in phones if phone not in PHONES and phone not in silences]
                if unknown:
                    message = f"{unknown[0]} is not a phone; write kana, or these: {' '.join(PHONES)}"
                    raise source.error(number, message)
                # In an exported dictionary that is given back, the extra readings are known by their weight.
                if (
                    line.output
                    and line.word in weights
                    and math.isclose(line.weight, EXTRA_WEIGHT, rel_tol=1e-4)
                ):
                    extras[line.word].append(phones)
                else:
                    weights[line.word].append((phones, line.weight))
                if line.output:
                    outputs[line.word, phones] = line.output
        without_reading = {word: number for word, number in bare.items() if word not in weights}
        for word in track(without_reading, "Guessing readings", len(without_reading)):
            weights[word] = [
                (map_phones(phones), share) for phones, share in from_spelling(word, written[word]).items()
            ]
        entries = {word: shares_of(summed(found)) for word, found in weights.items()}
        return cls(entries, extras, outputs, written, without_reading, is_dictionary)

    @cached_property
    def _names_by_key(self) -> dict[str, list[str]]:
        names = defaultdict(list)
        for name in self.entries:
            if not is_filler(name):
                names[key_of(without_pos(name))].append(name)
        return names

    def matching_names(self, word: str) -> list[str]:
        """The entries that match a word, ignoring case, width and a missing POS. A filler matches only itself."""
        if is_filler(word) or not self.entries:
            return [word] if word in self.entries else []
        surface = without_pos(word)
        alike = self._names_by_key.get(key_of(surface), [])
        return [
            name for name in alike if name == without_pos(name) or name.endswith(word.removeprefix(surface))
        ]

    def closest_names(self, word: str) -> list[str]:
        """The best of `matching_names`: the exact word, else the entries without a POS, else all."""
        alike = self.matching_names(word)
        return [word] if word in alike else [name for name in alike if name == without_pos(name)] or alike


def read_lexicon(path: Input) -> dict[str, Variants]:
    """The pronunciations in a user's lexicon, for Julius's GMM models. A word without any is an error."""
    own = UserLexicon.read(path, in_triphone_lists)
    for word, number in own.without_reading.items():
        if not own.entries[word]:
            raise input_error(
                path, number, f"a word such as {word} needs its reading, which cannot be guessed"
            )
    return own.entries
