"""What every export does: pronounce the model's words, and write a decoder's files into one folder."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lmtools.export.lexicon import Lexicon
from lmtools.export.own_lexicon import PhoneMapping, UserLexicon
from lmtools.ngram.arpa_writing import write_arpa
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.model_files import StoredModel
from lmtools.ngram.readings import Readings
from lmtools.ngram.sums import powers
from lmtools.runtime.file_sets import check_set, writing_set
from lmtools.runtime.files import write_text
from lmtools.runtime.progress import track
from lmtools.runtime.sources import Input, PathLike
from lmtools.symbols import MARKERS, RESERVED, is_filler, surface_of

NO_READING = "no-reading.txt"
_log = logging.getLogger(__name__)


def _is_writable(text: str, encoding: str) -> bool:
    return text.isprintable() and text.encode(encoding, "replace").decode(encoding) == text


def escaped(word: str, encoding: str = "utf-8") -> str:
    """A word with each character that a decoder or the encoding cannot take written as `&#N;`.

    >>> escaped("𠮷田", "euc_jp"), escaped('"a"'), escaped("#0")
    ('&#134071;田', '&#34;a"', '&#35;0')
    """
    starts_badly = word.startswith('"') or word in RESERVED
    if not starts_badly and _is_writable(word, encoding):
        return word
    pieces = [letter if _is_writable(letter, encoding) else f"&#{ord(letter)};" for letter in word]
    if starts_badly:
        pieces[0] = f"&#{ord(word[0])};"
    return "".join(pieces)


@dataclass(frozen=True)
class PronouncedWords:
    """A model's lexicon. `missing_shares` has each word without a pronunciation, with its share of the tokens."""

    lexicon: Lexicon
    missing_shares: dict[str, float]


@dataclass(frozen=True)
class DecoderFiles:
    """The models and the text files that a decoder reads, by their names in the folder."""

    models: Mapping[str, BackoffModel]
    texts: Mapping[str, str]
    encoding: str = "utf-8"


def frequencies_of(model: BackoffModel, readings: Readings) -> Mapping[str, float]:
    """Each word's count in the corpus, or its 1-gram probability if the model has no counts of readings."""
    counts = {word: sum(readings[word].counts.values()) for word in model.vocabulary if word in readings}
    if counts:
        return counts
    probabilities = powers(model.orders[0].log_probabilities).tolist()
    return dict(zip(model.vocabulary, probabilities, strict=True))


def pronounce(
    stored: StoredModel, own_lexicon: Input | None, map_phones: PhoneMapping, *, with_extras: bool
) -> PronouncedWords:
    """The lexicon for a model's words. `map_phones` adapts each pronunciation to the acoustic model."""
    model, readings = stored.model, stored.readings()
    own = UserLexicon.read(own_lexicon, map_phones) if own_lexicon else UserLexicon()
    vocabulary = track(model.vocabulary, "Pronouncing", len(model.vocabulary))
    given = {term.surface for term in stored.description.user_dictionary.terms if term.reading}
    terms = {word for word in model.vocabulary if surface_of(word) in given and not is_filler(word)}
    lexicon = Lexicon.of(vocabulary, readings, own, map_phones, with_extras=with_extras, terms=terms)

    frequencies = frequencies_of(model, readings)
    total = sum(frequency for word, frequency in frequencies.items() if word not in MARKERS) or 1
    missing_shares = {word: frequencies.get(word, 0) / total for word in lexicon.missing}
    return PronouncedWords(lexicon, missing_shares)


def _listing(shares: Mapping[str, float]) -> str:
    commonest_first = sorted(shares, key=lambda word: -shares[word])
    return "".join(f"{word}\t{shares[word]:.3g}\n" for word in commonest_first)


def _write_model(model: BackoffModel, path: Path, encoding: str) -> set[str]:
    """Write an ARPA file with escaped words, and return the spellings of those that needed it."""
    spellings = [escaped(word, encoding) for word in model.vocabulary]
    write_arpa(replace(model, vocabulary=spellings), path, encoding)
    return set(spellings) - set(model.vocabulary)


def write_folder(
    folder: PathLike, files: DecoderFiles, words: PronouncedWords, inputs: Sequence[Input | None]
) -> list[Path]:
    """Write a decoder's files and the list of words without a reading, and return their paths.

    Nothing is written if any of them would replace one of `inputs`.
    """
    paths = {name: Path(folder, name) for name in (*files.models, NO_READING, *files.texts)}
    check_set(folder, paths, inputs)

    escapes: set[str] = set()
    with writing_set(folder, paths):
        for name, model in files.models.items():
            escapes |= _write_model(model, paths[name], files.encoding)
        write_text(paths[NO_READING], _listing(words.missing_shares))
        for name, text in files.texts.items():
            write_text(paths[name], text, files.encoding)

    if escapes:
        message = "%d words have characters that the decoder cannot take, and are escaped, as in %s"
        _log.warning(message, len(escapes), min(escapes))
    added = words.lexicon.added
    if added:
        message = "%d words of the lexicon, such as %s, are not in the model; `lmtools add` puts them there"
        _log.warning(message, len(added), added[0])
    left_out = words.lexicon.left_out
    if left_out:
        message = "The lexicon is another model's dictionary: its %d words that this model lacks are left out"
        _log.warning(message, len(left_out))
    return list(paths.values())
