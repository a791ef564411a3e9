"""References and recognition results by utterance: Julius logs, Kaldi's `text`, and sclite's trn."""

import os
import re
import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from lmtools.corpus.document import Document
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.tags import TAG_START, TagParser
from lmtools.errors import input_error
from lmtools.evaluation.julius_log import is_julius_log, parse_julius_log
from lmtools.morphology.analysis import analyse_documents
from lmtools.morphology.entries import spell
from lmtools.morphology.words import START
from lmtools.runtime.files import PathLike
from lmtools.symbols import BOS, EOS, SP, UNK, is_filler, surface_of

_TRN = re.compile(r"(.*?)\(([!-'*-~]+)\)\s*")
_PAUSES = frozenset((SP, "sp", "<sil>", "、", "。"))
_NOT_SCORED = frozenset((BOS, EOS, UNK, "<UNK>", "silB", "silE"))
# sclite ignores the case of ASCII letters.
_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)
# No run of Japanese words that are already split averages this many characters.
_LONGEST_MEAN_WORD = 6


@dataclass(frozen=True)
class Utterance:
    """`pauses` has, for each pause, the number of words before it."""

    words: list[str]
    pauses: list[int]

    @classmethod
    def of(cls, tokens: list[str], with_fillers: bool = False) -> "Utterance":
        """The words to score, without markers or `+POS`, and the pauses between them."""
        words: list[str] = []
        pauses = []
        for token in tokens:
            surface = surface_of(token)
            if surface in _PAUSES:
                pauses.append(len(words))
            elif surface not in _NOT_SCORED and (with_fillers or not is_filler(token)):
                words.append(surface.translate(_LOWER))
        inner_pauses = [place for place in pauses if 0 < place < len(words)]
        return cls(words, inner_pauses)


class _Entry(NamedTuple):
    line: int
    name: str
    text: str


def _julius_entries(source: Source) -> Iterator[_Entry]:
    for result in parse_julius_log(source, source.lines()):
        best_words = result.hypotheses[0].words if result.hypotheses else []
        yield _Entry(result.line, result.name, " ".join(best_words))


def _utterance_lines(source: Source) -> Iterator[tuple[int, str]]:
    for number, line in source.lines():
        if line.strip() and not line.startswith(";;"):
            yield number, line


def _kaldi_entries(source: Source) -> Iterator[_Entry]:
    for number, line in _utterance_lines(source):
        name, *rest = line.split(maxsplit=1)
        yield _Entry(number, name, "".join(rest))


def _trn_entries(source: Source) -> Iterator[_Entry]:
    for number, line in _utterance_lines(source):
        found = _TRN.fullmatch(line)
        if not found:
            message = "the line should end in the utterance's id, in brackets, as the first does"
            raise source.error(number, message)
        yield _Entry(number, name=found[2], text=found[1])


def _is_trn(source: Source) -> bool:
    """Whether the first line ends in an id in brackets. (P) is a transcript's pause, and no id."""
    for line in source.head.split("\n", 5)[:5]:
        if line.strip():
            found = _TRN.fullmatch(line)
            return found is not None and found[2] != "P"
    return False


def _entries(source: Source) -> Iterator[_Entry]:
    if is_julius_log(source):
        return _julius_entries(source)
    if _is_trn(source):
        return _trn_entries(source)
    return _kaldi_entries(source)


def _is_unsplit(texts: list[str]) -> bool:
    """Whether these are Japanese sentences or transcripts, rather than words with spaces between them."""
    surfaces = []
    for text in texts:
        surfaces += [token.partition("+")[0] for token in text.split() if JAPANESE.search(token)]
    if not surfaces:
        return False
    has_attached_marks = any(len(surface) > 1 and re.search("[、。|]", surface) for surface in surfaces)
    has_tags = any(map(TAG_START.search, texts))
    mean_length = sum(map(len, surfaces)) / len(surfaces)
    return has_attached_marks or has_tags or mean_length > _LONGEST_MEAN_WORD


def _analysed(source: Source, entry: _Entry) -> list[str]:
    parser = TagParser(source)
    parser.feed(entry.text, entry.line)
    words = analyse_documents([Document(parser.finish())])
    tokens = []
    for word, pause in zip(words.ids.tolist(), words.pauses.tolist(), strict=True):
        if word != START:
            tokens.append(spell(words.entries[word], "surface"))
        if pause > 0:
            tokens.append(SP)
    return tokens


def tokens_in(source: Source) -> dict[str, list[str]]:
    """Each utterance's tokens. Japanese that is not split into words is analysed, as a transcript is."""
    entries = list(_entries(source))
    if not entries:
        raise source.error(None, "holds no utterance; give a Julius log, Kaldi text or trn")
    is_unsplit = _is_unsplit([entry.text for entry in entries])
    tokens = {}
    for entry in entries:
        if entry.name in tokens:
            message = f"the utterance {entry.name} is here twice; give each its own id or file name"
            raise source.error(entry.line, message)
        tokens[entry.name] = _analysed(source, entry) if is_unsplit else entry.text.split()
    return tokens


def read_tokens(path: PathLike) -> dict[str, list[str]]:
    """Each utterance's tokens, by its id."""
    with Source(path) as source:
        return tokens_in(source)


def read_speakers(path: PathLike) -> dict[str, str]:
    """Kaldi's utt2spk."""
    speakers = {}
    with Source(path) as source:
        for number, line in source.lines():
            fields = line.split()
            if not fields:
                continue
            if len(fields) != 2:
                raise source.error(number, "an utterance and a speaker should stand here")
            name, speaker = fields
            speakers[name] = speaker
    return speakers


def require_names(names: Iterable[str], path: PathLike, known: Iterable[str], known_path: PathLike) -> None:
    """Every utterance of `path` must be in `known_path`."""
    known = dict.fromkeys(known)
    strangers = [name for name in names if name not in known]
    if strangers:
        message = (
            f"{len(strangers)} utterance ids, such as {strangers[0]}, are not in {os.fspath(known_path)}, "
            f"whose ids look like {next(iter(known))}"
        )
        raise input_error(path, None, message)
