"""A trained Kaldi model's `phones.txt`: which phones are its silences, and what stands in for those that it lacks."""

import re
from dataclasses import dataclass
from pathlib import Path

from lmtools.corpus.text_file import TextFile
from lmtools.errors import input_error
from lmtools.export.phone_sets import POSITION_SUFFIX, SILENCES, Phones
from lmtools.morphology.phones import PHONES, VOWELS
from lmtools.runtime.sources import Input, is_file, name_of

_PAUSE = re.compile(r"\W?(?:sil\w*|sp|pau)\W?", re.IGNORECASE)
_NOISE = re.compile(r"\W?(?:spn|unk|oov|gbg|nsn|noise)\W?", re.IGNORECASE)
# What may replace a phone that the model lacks, the closest first.
_SUBSTITUTES = {
    **{f"{vowel}:": [f"{vowel}{vowel}", f"{vowel} {vowel}"] for vowel in VOWELS},
    **{f"{plain}y": [f"{plain} y"] for plain in "kgnhbpmr"},
    "dy": ["d"],
    "q": ["cl", "Q"],
    "sh": ["sy"],
    "ch": ["ty"],
    "j": ["zy"],
}


@dataclass(frozen=True)
class KaldiPhones:
    """A Kaldi model's phones, without position suffixes. `pause` and `noise` are among the `silences`."""

    path: Input
    speech: list[str]
    silences: list[str]
    pause: str
    noise: str

    @classmethod
    def read(cls, path: Input) -> "KaldiPhones":
        symbols = []
        with TextFile(path) as file:
            for number, line in file.nonblank_lines():
                fields = line.split()
                if len(fields) != 2 or not fields[1].isdecimal():
                    raise file.error(number, "expected a phone and its number, as in Kaldi's phones.txt")
                if fields[0] != "<eps>" and not fields[0].startswith("#"):
                    symbols.append(fields[0])
        phones = list(dict.fromkeys(POSITION_SUFFIX.sub("", symbol) for symbol in symbols))
        listed = _listed_beside(path, "silence.txt")
        if not listed and len(phones) < len(symbols):
            # Among phones with positions, only silences also stand without one.
            listed = symbols
        silences = [
            phone
            for phone in phones
            if (phone in listed if listed else _PAUSE.fullmatch(phone) or _NOISE.fullmatch(phone))
        ]
        if not silences:
            raise input_error(path, None, "has no phone for silence, such as sil or sp")
        pause = [
            *_listed_beside(path, "optional_silence.txt"),
            *filter(_PAUSE.fullmatch, silences),
            *silences,
        ][0]
        noise = [*filter(_NOISE.fullmatch, silences), silences[-1]][0]
        return cls(path, [phone for phone in phones if phone not in silences], silences, pause, noise)

    def _nearest(self, phone: str, word: str) -> list[str]:
        if phone in SILENCES:
            return [self.pause]
        for phones in map(str.split, (phone, *_SUBSTITUTES.get(phone, ()))):
            if all(each in self.speech for each in phones):
                return phones
        message = (
            f"lacks the phone {phone}, which {word} needs, and has none like it; is the model for Japanese?"
        )
        raise input_error(self.path, None, message)

    def transcription(self, phones: Phones, word: str) -> str:
        return " ".join(each for phone in phones for each in self._nearest(phone, word))


def _listed_beside(path: Input, name: str) -> list[str]:
    """The phones in the file `phones/<name>` beside phones.txt, which a lang folder has; empty if it is missing."""
    listing = Path(name_of(path)).parent / "phones" / name
    return listing.read_text("utf-8").split() if is_file(path) and listing.is_file() else []


CSJ = KaldiPhones("the CSJ recipe", sorted(PHONES), ["sp", "spn"], "sp", "spn")
