"""References and recognition results by utterance: Julius logs, Kaldi's `text` and CTM, and sclite's trn."""

import logging
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain
from typing import NamedTuple

from lmtools.corpus.formats import ctm
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.spelling.latin import LATIN
from lmtools.errors import input_error
from lmtools.evaluation.error_rates.notation import tokens_of
from lmtools.evaluation.transcripts.julius_log import (
    JuliusHypothesis,
    JuliusResult,
    is_julius_log,
    names_inputs,
    parse_julius_log,
)
from lmtools.evaluation.transcripts.running_text import is_running_text, running_tokens
from lmtools.evaluation.transcripts.special_tokens import plain_text
from lmtools.evaluation.transcripts.word_times import TimedWord, ctm_words, julius_words, why_untimed
from lmtools.runtime.sources import Input, name_of
from lmtools.symbols import MARKERS

# Sphinx writes its score after the id: (u1 -7716).
_SCORES = r"(?:\s+[-+]?[0-9][0-9.]*(?:[eE][-+]?[0-9]+)?)*"
_TRN = re.compile(rf"(.*)\(\s*([^\s()]+){_SCORES}\s*\)(?:\s+-[0-9.]+)?\s*")
# A transcript's pause or laughter.
_TAG = re.compile(r"[PL?.]|[0-9]+\.[0-9]{3}")
_LIKE_AN_ID = re.compile(r"[!-~]*[A-Za-z][!-~]*[0-9][!-~]*|\S+_\S+|[0-9]+-[0-9-]+")
_PARTICLES = ("は", "が", "を", "に", "の", "と", "で", "も", "へ", "や", "から", "って")
# The id of a file that is scored as one utterance.
WHOLE_TALK = "talk"
_log = logging.getLogger(__name__)


class Utterances(NamedTuple):
    tokens: dict[str, list[str]]
    format: str


class _Utterance(NamedTuple):
    line: int
    name: str
    tokens: list[str]


class DecoderOutput(NamedTuple):
    """A decoder's tokens by utterance. `times` has the timed words, or a message saying why there are none."""

    tokens: dict[str, list[str]]
    times: dict[str, list[TimedWord]] | str


def _tokens(words: Iterable[TimedWord]) -> list[str]:
    return [word.token for word in words]


def _best_words(segments: Iterable[list[JuliusHypothesis]]) -> list[str]:
    return plain_text(" ".join(word for best, *_ in segments for word in best.words)).split()


def _julius_entries(results: Iterable[JuliusResult]) -> Iterator[_Utterance]:
    return (_Utterance(result.line, result.name, _best_words(result.segments)) for result in results)


def _kaldi_entries(source: Source, lines: list[tuple[int, str]]) -> Iterator[_Utterance]:
    for number, line in lines:
        name, *rest = line.split(maxsplit=1)
        yield _Utterance(number, name, tokens_of(source, number, "".join(rest)))


def _trn_entries(source: Source, lines: list[tuple[int, str]]) -> Iterator[_Utterance]:
    for number, line in lines:
        found = _TRN.fullmatch(line)
        if not found:
            raise source.error(number, "the line should end in the utterance's id, in brackets, as most do")
        yield _Utterance(number, found[2], tokens_of(source, number, found[1]))


def _looks_like_trn(line: str) -> bool:
    """Whether the line ends in an id in brackets, and not in a tag or an optional word."""
    found = _TRN.fullmatch(line)
    if not found or _TAG.fullmatch(found[2]):
        return False
    if _LIKE_AN_ID.fullmatch(found[2]):
        return True
    may_be_id = found[2].isascii() or re.search("[0-9]", found[2]) is not None
    return may_be_id and not _LIKE_AN_ID.fullmatch(line.split()[0])


def _entries(source: Source) -> tuple[Iterator[_Utterance], str]:
    if is_julius_log(source):
        return _julius_entries(parse_julius_log(source, source.lines())), "julius-log"
    if ctm.recognise(source):
        return (_Utterance(0, name, _tokens(words)) for name, words in ctm_words(source).items()), "ctm"
    # Every line votes, since a sample would cut the id off a line that holds a whole lecture.
    lines = [(number, line) for number, line in source.nonblank_lines() if not line.lstrip().startswith(";;")]
    if 2 * sum(_looks_like_trn(line) for _, line in lines) >= len(lines):
        return _trn_entries(source, lines), "trn"
    return _kaldi_entries(source, lines), "kaldi"


def _by_name(source: Source, entries: Iterable[_Utterance]) -> dict[str, list[str]]:
    tokens = {}
    for entry in entries:
        if entry.name in tokens:
            message = f"the utterance {entry.name} is here twice; give each its own id or file name"
            raise source.error(entry.line, message)
        tokens[entry.name] = entry.tokens
    if not tokens:
        raise source.error(None, "holds no utterance; give a Julius log, Kaldi text or trn")
    return tokens


def utterances_in(source: Source) -> Utterances:
    """Read an open file in whichever format most of its lines show. A Julius log's segments are joined."""
    entries, format_name = _entries(source)
    return Utterances(_by_name(source, entries), format_name)


def read_utterances(path: Input) -> Utterances:
    with Source(path) as source:
        return utterances_in(source)


def _has_an_id(line: str) -> bool:
    """Whether a line has an utterance id. A first word with a digit is one, as 話者1 is, unless it has hiragana."""
    first = line.split()[0]
    is_numbered = re.search(r"\d", first) and not re.search("[ぁ-ゖ、。]", first)
    return bool(is_numbered) or "_" in first or _looks_like_trn(line)


def _starts_with_a_word(line: str) -> bool:
    """Whether a line starts with speech and not an id. An ASCII name may be an id, unless a particle follows it."""
    first, *rest = line.split(maxsplit=2)
    if _has_an_id(line):
        return False
    is_japanese = JAPANESE.search(first) or LATIN.match(first)
    return bool(first in MARKERS or is_japanese or (rest and rest[0] in _PARTICLES))


def _lines_without_ids(source: Source, *, expects_none: bool = False) -> dict[str, list[str]] | None:
    """The tokens of each line by its line number, or None if the lines have ids.

    With `expects_none`, lines of another language count as having no id unless they clearly have one.
    """
    head = [line for line in source.head.splitlines() if line.split()]
    words = sum(map(_starts_with_a_word, head))
    if expects_none and not JAPANESE.search(source.head):
        words = len(head) - sum(map(_has_an_id, head))
    if is_julius_log(source) or not words or (any(map(_has_an_id, head)) and 2 * words <= len(head)):
        return None
    return {str(number): tokens_of(source, number, line) for number, line in source.nonblank_lines()}


def _julius_results(source: Source) -> DecoderOutput:
    if not names_inputs(source):
        results = parse_julius_log(source, chain([(0, "input speechfile: live")], source.lines()))
        segments = [segment for result in results for segment in result.segments]
        tokens = {str(number): _best_words([segment]) for number, segment in enumerate(segments, 1)}
        return DecoderOutput(tokens, "names no recording; decode a file with -input rawfile -filelist")
    found = list(parse_julius_log(source, source.lines()))
    tokens = _by_name(source, _julius_entries(found))
    return DecoderOutput(
        tokens, why_untimed(found) or {result.name: list(julius_words(result)) for result in found}
    )


def read_results(path: Input) -> DecoderOutput:
    """Read a decoder's output. Lines without ids are numbered, and so are Julius's results from a microphone."""
    with Source(path) as source:
        if is_running_text(source):
            raise source.error(None, "is readable text already; to correct its words, use `lmtools correct`")
        if is_julius_log(source):
            return _julius_results(source)
        if ctm.recognise(source):
            times = ctm_words(source)
            return DecoderOutput({name: _tokens(words) for name, words in times.items()}, times)
        tokens = _lines_without_ids(source) or utterances_in(source).tokens
        return DecoderOutput(tokens, "has no times; give Kaldi's CTM, or the log of Julius with -walign")


def read_compared(paths: Sequence[Input]) -> list[Utterances]:
    """Read a reference and its hypotheses. If any is subtitles or Whisper's JSON, each becomes one utterance."""
    with ExitStack() as stack:
        sources = [stack.enter_context(Source(path)) for path in paths]
        if not any(map(is_running_text, sources)):
            return list(map(utterances_in, sources))
        files = []
        for source in sources:
            if is_running_text(source):
                format_name, tokens = running_tokens(source)
            else:
                lines = _lines_without_ids(source, expects_none=True)
                parts, format_name = Utterances(lines, "text") if lines else utterances_in(source)
                tokens = [token for part in parts.values() for token in part]
            files.append(Utterances({WHOLE_TALK: tokens}, format_name))
        return files


def read_speakers(path: Input, names: Collection[str]) -> dict[str, str]:
    """Read Kaldi's utt2spk, and warn of the ids that it does not share with the reference."""
    speakers = {}
    with Source(path) as source:
        for number, line in source.nonblank_lines():
            fields = line.split()
            if len(fields) != 2:
                raise source.error(number, "expected two fields: an utterance id and a speaker")
            name, speaker = fields
            if name in speakers:
                raise source.error(number, f"the utterance {name} is here twice; keep one of its lines")
            speakers[name] = speaker

    unknown_ids = [name for name in speakers if name not in names]
    if unknown_ids:
        _log.warning(
            "%s: %d ids, such as %s, are not in the reference", path, len(unknown_ids), unknown_ids[0]
        )
    missing = [name for name in names if name not in speakers]
    if missing:
        message = "%s lacks %d utterances, such as %s; their speakers are taken from their ids"
        _log.warning(message, path, len(missing), missing[0])
    return speakers


def require_known_ids(names: Iterable[str], path: Input, known: Iterable[str], known_path: Input) -> None:
    """Raise LmtoolsError if `path` has utterance ids (`names`) that `known_path` lacks."""
    known = dict.fromkeys(known)
    unknown_ids = [name for name in names if name not in known]
    if unknown_ids:
        message = (
            f"{len(unknown_ids)} utterance ids, such as {unknown_ids[0]}, are not in {name_of(known_path)}, "
            f"whose ids look like {next(iter(known))}"
        )
        raise input_error(path, None, message)
