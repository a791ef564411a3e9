"""References and recognition results by utterance: Julius logs, Kaldi's `text`, and sclite's trn."""

import os
import re
import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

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
        words: list[str] = []
        pauses = []
        for token in tokens:
            surface = surface_of(token)
            if surface in _PAUSES:
                pauses.append(len(words))
            elif surface not in _NOT_SCORED and (with_fillers or not is_filler(token)):
                words.append(surface.translate(_LOWER))
        return cls(words, [place for place in pauses if 0 < place < len(words)])


def _entries(source: Source) -> Iterator[tuple[int, str, str]]:
    if is_julius_log(source):
        for result in parse_julius_log(source, source.lines()):
            yield result.line, result.name, " ".join(result.hypotheses[0].words if result.hypotheses else [])
        return
    trn_lines = [_TRN.fullmatch(line) for line in source.head.split("\n", 5)[:5] if line.strip()]
    is_trn = any(found and found[2] != "P" for found in trn_lines[:1])
    for number, line in source.lines():
        if not line.strip() or line.startswith(";;"):
            continue
        if not is_trn:
            name, text = (*line.split(maxsplit=1), "")[:2]
            yield number, name, text
        elif found := _TRN.fullmatch(line):
            yield number, found[2], found[1]
        else:
            raise source.error(
                number, "the line should end in the utterance's id, in brackets, as the first does"
            )


def _is_unsplit(texts: list[str]) -> bool:
    tokens = [token.partition("+")[0] for text in texts for token in text.split() if JAPANESE.search(token)]
    has_marks = any(len(token) > 1 and re.search("[、。|]", token) for token in tokens) or any(
        map(TAG_START.search, texts)
    )
    return bool(tokens) and (has_marks or sum(map(len, tokens)) > _LONGEST_MEAN_WORD * len(tokens))


def _analysed(source: Source, text: str, line: int) -> list[str]:
    parser = TagParser(source)
    parser.feed(text, line)
    words = analyse_documents([Document(parser.finish())])
    tokens = []
    for word, pause in zip(words.ids.tolist(), words.pauses.tolist(), strict=True):
        tokens += [spell(words.entries[word], "surface")] * (word != START) + [SP] * (pause > 0)
    return tokens


def tokens_in(source: Source) -> dict[str, list[str]]:
    """Each utterance's tokens. Japanese that is not split into words is analysed, as a transcript is."""
    if not (entries := list(_entries(source))):
        raise source.error(None, "holds no utterance; give a Julius log, Kaldi text or trn")
    unsplit, tokens = _is_unsplit([text for *_, text in entries]), {}
    for line, name, text in entries:
        if name in tokens:
            raise source.error(line, f"the utterance {name} is here twice; give each its own id or file name")
        tokens[name] = _analysed(source, text, line) if unsplit else text.split()
    return tokens


def read_tokens(path: PathLike) -> dict[str, list[str]]:
    with Source(path) as source:
        return tokens_in(source)


def read_speakers(path: PathLike) -> dict[str, str]:
    """Kaldi's utt2spk."""
    with Source(path) as source:
        rows = [(number, line.split()) for number, line in source.lines() if line.strip()]
        if wrong := [number for number, fields in rows if len(fields) != 2]:
            raise source.error(wrong[0], "an utterance and a speaker should stand here")
    return {fields[0]: fields[1] for _, fields in rows}


def require_names(names: Iterable[str], path: PathLike, known: Iterable[str], known_path: PathLike) -> None:
    """Every utterance of `path` must be in `known_path`."""
    known = dict.fromkeys(known)
    if strangers := [name for name in names if name not in known]:
        message = (
            f"{len(strangers)} utterance ids, such as {strangers[0]}, are not in {os.fspath(known_path)}"
        )
        raise input_error(path, None, f"{message}, whose ids look like {next(iter(known))}")
