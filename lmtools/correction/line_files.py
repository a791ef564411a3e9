"""What is said in subtitles, Kaldi's `text` and plain lines, apart from times, ids, names and markup."""

import re
from collections.abc import Iterator
from itertools import pairwise

from lmtools.corpus.formats.subrip import NOT_A_CUE, TIMES
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.line_labels import Labels
from lmtools.correction.pieces import Piece

_LINE = re.compile(r"(?<![^\r\n])[^\r\n]*(?:\r+\n|[\r\n]|$)")
_SPEAKER = re.compile(
    r"""
    \s* (?: <[^<>]*> | \{[^{}]*\} )*
    (?: [-‐–] \s* )?
    (?: [^、。：:<>「」]{1,30} [：:](?![0-9/]) | [(（] [^()（）]{1,30} [)）]
      | (?P<id> [A-Za-z_-]+[0-9][!-~]* ) (?=\s) )?
    """,
    re.VERBOSE,
)
_NEW_SPEAKER = re.compile(r"<v[ .]|[-‐–]\s*$|[)）：:]$")
# Speech continues across styles and word times. Sounds, unknown words and tagged words (`parting`) end an utterance.
_MARKUP = re.compile(
    r"""
      (?P<parting> [\[［【] [^\[\]［］【】]{1,60} [\]］】] | <unk> | <v[ .][^<>]*> | &\#?\w{1,10};
                 | (?<!\S) [^\s+、。]{1,30} \+ (?: F | 言いよどみ | [^\s、。]*[詞辞号] (?:[-/]\S*)? ) (?!\S) )
    | <r[tp]\b[^<>]*> [^<>]* | <[^<>]{1,200}> | \{\\[^{}]*\}
    """,
    re.VERBOSE,
)
_FIRST_FIELD = re.compile(r"\s*(\S*)")
_NOT_BLANK = re.compile(r"\S(?:.*\S)?")


def _lines(text: str) -> list[tuple[int, str]]:
    """Each line's offset and text, without the line ending."""
    return [(line.start(), line[0].rstrip("\r\n")) for line in _LINE.finditer(text)]


def _add_pieces(pieces: list[Piece], offset: int, line: str, start: int, place: str) -> None:
    """Append the pieces of speech between the markup in `line[start:]`. The line stands at `offset` in its file."""
    for markup in (*_MARKUP.finditer(line, start), None):
        speech = _NOT_BLANK.search(line, start, markup.start() if markup else len(line))
        if speech:
            # Latin words on either side of a break are two words.
            is_spaced = speech[0][-1].isascii() and not line[speech.end() : speech.end() + 1].strip()
            pieces.append(Piece(speech[0], offset + speech.start(), place, " " * is_spaced))
        if markup and markup["parting"]:
            _end_utterance(pieces)
        start = markup.end() if markup else start


def _end_utterance(pieces: list[Piece]) -> None:
    if pieces:
        pieces[-1] = pieces[-1]._replace(separator="\n")


def _add_speech(pieces: list[Piece], offset: int, line: str, start: int, place: str) -> None:
    """Append a line's pieces of speech, skipping any speaker's name or id at its start."""
    opening = _SPEAKER.match(line, start)
    if opening and (opening["id"] or _NEW_SPEAKER.search(opening[0])):
        _end_utterance(pieces)
    _add_pieces(pieces, offset, line, opening.end() if opening else start, place)


def _cue_lines(text: str) -> Iterator[tuple[int, str, int, str]]:
    """For each line of cue text: its offset, the line, the index at which the text starts, and the cue's start time."""
    time, follows_blank = "", True
    for (offset, line), (_, following) in pairwise([*_lines(text), (0, "")]):
        times = TIMES.fullmatch(line)
        is_id = TIMES.fullmatch(following) and (follows_blank or line.strip().isdigit())
        if times:
            time = times["start"]
            if times["text"]:
                yield offset, line, times.start("text"), time
        elif follows_blank and NOT_A_CUE.match(line):
            time = ""
        elif time and not is_id:
            yield offset, line, 0, time
        follows_blank = not line.strip()


def subtitle_pieces(text: str) -> list[Piece]:
    pieces: list[Piece] = []
    for cue_line in _cue_lines(text):
        _add_speech(pieces, *cue_line)
    return pieces


def kaldi_pieces(text: str) -> list[Piece]:
    pieces: list[Piece] = []
    for offset, line in _lines(text):
        name = _FIRST_FIELD.match(line)
        if name:
            _add_pieces(pieces, offset, line, name.end(), name[1])
            _end_utterance(pieces)
    return pieces


def plain_pieces(text: str, labels: Labels | None) -> list[Piece]:
    """The pieces of plain text. Lines may break mid-sentence, so they are joined into utterances.

    An utterance ends at a speaker's label, or at a line without Japanese, such as a blank one.
    """
    pieces: list[Piece] = []
    for number, (offset, line) in enumerate(_lines(text), 1):
        start = labels.length_in(line) if labels else 0
        if start or not JAPANESE.search(line):
            _end_utterance(pieces)
        if JAPANESE.search(line):
            _add_speech(pieces, offset, line, start, f"line {number}")
    return pieces
