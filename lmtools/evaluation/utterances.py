"""References and recognition results by utterance: Julius logs, Kaldi's `text`, and sclite's trn."""

import logging
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.errors import input_error
from lmtools.evaluation.julius_log import is_julius_log, names_inputs, parse_julius_log
from lmtools.evaluation.notation import tokens_of
from lmtools.evaluation.special_tokens import plain_text
from lmtools.runtime.sources import Input, name_of
from lmtools.symbols import MARKERS

# Sphinx writes its score after the id: (u1 -7716).
_SCORES = r"(?:\s+[-+]?[0-9][0-9.]*(?:[eE][-+]?[0-9]+)?)*"
_TRN = re.compile(rf"(.*)\(\s*([^\s()]+){_SCORES}\s*\)(?:\s+-[0-9.]+)?\s*")
# A transcript's pause or laughter.
_TAG = re.compile(r"[PL?.]|[0-9]+\.[0-9]{3}")
_LIKE_AN_ID = re.compile(r"[!-~]*[A-Za-z][!-~]*[0-9][!-~]*|\S+_\S+|[0-9]+-[0-9-]+")
_log = logging.getLogger(__name__)


class Utterances(NamedTuple):
    tokens: dict[str, list[str]]
    format: str


class _Entry(NamedTuple):
    line: int
    name: str
    tokens: list[str]


def _julius_entries(source: Source) -> Iterator[_Entry]:
    for result in parse_julius_log(source, source.lines()):
        best_words = [word for hypotheses in result.segments for word in hypotheses[0].words]
        yield _Entry(result.line, result.name, plain_text(" ".join(best_words)).split())


def _kaldi_entries(source: Source, lines: list[tuple[int, str]]) -> Iterator[_Entry]:
    for number, line in lines:
        name, *rest = line.split(maxsplit=1)
        yield _Entry(number, name, tokens_of(source, number, "".join(rest)))


def _trn_entries(source: Source, lines: list[tuple[int, str]]) -> Iterator[_Entry]:
    for number, line in lines:
        found = _TRN.fullmatch(line)
        if not found:
            raise source.error(number, "the line should end in the utterance's id, in brackets, as most do")
        yield _Entry(number, found[2], tokens_of(source, number, found[1]))


def _looks_like_trn(line: str) -> bool:
    """Whether the line ends in an id in brackets, and not in a tag or an optional word."""
    found = _TRN.fullmatch(line)
    if not found or _TAG.fullmatch(found[2]):
        return False
    if _LIKE_AN_ID.fullmatch(found[2]):
        return True
    may_be_id = found[2].isascii() or re.search("[0-9]", found[2]) is not None
    return may_be_id and not _LIKE_AN_ID.fullmatch(line.split()[0])


def _entries(source: Source) -> tuple[Iterator[_Entry], str]:
    if is_julius_log(source):
        return _julius_entries(source), "julius-log"
    # Every line votes, since a sample would cut the id off a line that holds a whole lecture.
    lines = [(number, line) for number, line in source.filled_lines() if not line.lstrip().startswith(";;")]
    if 2 * sum(_looks_like_trn(line) for _, line in lines) >= len(lines):
        return _trn_entries(source, lines), "trn"
    return _kaldi_entries(source, lines), "kaldi"


def utterances_in(source: Source) -> Utterances:
    """Read an open file in whichever format most of its lines show. A Julius log's segments are joined."""
    entries, format_name = _entries(source)
    tokens = {}
    for entry in entries:
        if entry.name in tokens:
            message = f"the utterance {entry.name} is here twice; give each its own id or file name"
            raise source.error(entry.line, message)
        tokens[entry.name] = entry.tokens
    if not tokens:
        raise source.error(None, "holds no utterance; give a Julius log, Kaldi text or trn")
    return Utterances(tokens, format_name)


def read_utterances(path: Input) -> Utterances:
    with Source(path) as source:
        return utterances_in(source)


def _starts_with_a_word(line: str) -> bool:
    first = line.split()[0]
    return first in MARKERS or (JAPANESE.search(first) is not None and not re.search(r"[\d_]", first))


def read_results(path: Input) -> dict[str, list[str]]:
    """A decoder's words. Lines without ids are numbered, and so is what Julius heard from a microphone."""
    with Source(path) as source:
        head = [line for line in source.head.splitlines() if line.split()]
        if 2 * sum(_starts_with_a_word(line) and not _looks_like_trn(line) for line in head) > len(head):
            return {str(number): tokens_of(source, number, line) for number, line in source.filled_lines()}
        if not is_julius_log(source) or names_inputs(source):
            return utterances_in(source).tokens
        lines = chain([(0, "input speechfile: live")], source.lines())
        segments = [segment for result in parse_julius_log(source, lines) for segment in result.segments]
    return {
        str(number): plain_text(" ".join(best.words)).split() for number, (best, *_) in enumerate(segments, 1)
    }


def read_speakers(path: Input, names: Collection[str]) -> dict[str, str]:
    """Read Kaldi's utt2spk, and warn of the ids that it does not share with the reference."""
    speakers = {}
    with Source(path) as source:
        for number, line in source.filled_lines():
            fields = line.split()
            if len(fields) != 2:
                raise source.error(number, "an utterance and a speaker should stand here")
            name, speaker = fields
            if name in speakers:
                raise source.error(number, f"the utterance {name} is here twice; keep one of its lines")
            speakers[name] = speaker

    strangers = [name for name in speakers if name not in names]
    if strangers:
        _log.warning("%s: %d ids, such as %s, are not in the reference", path, len(strangers), strangers[0])
    missing = [name for name in names if name not in speakers]
    if missing:
        message = "%s lacks %d utterances, such as %s; their speakers are taken from their ids"
        _log.warning(message, path, len(missing), missing[0])
    return speakers


def require_names(names: Iterable[str], path: Input, known: Iterable[str], known_path: Input) -> None:
    known = dict.fromkeys(known)
    strangers = [name for name in names if name not in known]
    if strangers:
        message = (
            f"{len(strangers)} utterance ids, such as {strangers[0]}, are not in {name_of(known_path)}, "
            f"whose ids look like {next(iter(known))}"
        )
        raise input_error(path, None, message)
