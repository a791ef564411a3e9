"""A recogniser's file, and the same file with corrected words. Every other byte stays."""

import codecs
import html
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, cast

from lmtools.corpus.containers.json_values import is_json, json_records
from lmtools.corpus.detection import format_of
from lmtools.corpus.formats import whisper
from lmtools.corpus.known_formats import Format
from lmtools.corpus.limits import MAX_WHOLE_FILE_BYTES
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.refusals import markup_in
from lmtools.corpus.source import ReadOptions, Source
from lmtools.corpus.written.line_labels import Labels
from lmtools.correction.decoder import replacements_in
from lmtools.correction.json_files import copies_in
from lmtools.correction.line_files import kaldi_pieces, plain_pieces, subtitle_pieces
from lmtools.correction.models import Models
from lmtools.correction.pieces import Edit, JoinedText
from lmtools.correction.tokens import LATIN_LETTERS
from lmtools.errors import UsageError, input_error
from lmtools.evaluation.transcripts.julius_log import is_julius_log
from lmtools.runtime.compression import plain_name
from lmtools.runtime.sources import Input, Output, Text, name_of

_ACCEPTED_FORMS = "give SRT, WebVTT, Whisper's JSON, Kaldi's text or plain text"
_PLAIN = ("text", "wrapped", "labelled", "transcript", "split", "tokens")
_TIMED_LINES = ("whisper-log", "stamped")
_WHISPER_TABLE = "start\tend\ttext\n"
_LATIN_MEETS_LATIN = re.compile(f"[{LATIN_LETTERS}]{{2}}")
_SPACED_JAPANESE = re.compile(f"{JAPANESE.pattern}(?= {JAPANESE.pattern})")
# In text that is split into words, at least this share of the letters have a space after them.
_MIN_SHARE_SPACED = 0.3
_CONTEXT_LETTERS = 12
# Japanese characters per Latin letter. Source code with a few Japanese strings has fewer.
_MIN_SHARE_JAPANESE = 0.25


@dataclass(frozen=True)
class Change:
    """One correction.

    Attributes:
        place: The time of its cue or segment, the id of its utterance, or its line.
        old: What the recogniser wrote.
        new: What stands there now.
        context: The recogniser's text around it.
    """

    place: str
    old: str
    new: str
    context: str


class _Copy(NamedTuple):
    """A copy of the text in a file, and what turns edits of that text into edits of the file."""

    joined: JoinedText
    file_edits: Callable[[Iterable[Edit]], Iterable[Edit]]


def _line_edits(joined: JoinedText, edits: Iterable[Edit], *, escapes: bool) -> Iterator[Edit]:
    for number, own in joined.within_pieces(edits).items():
        shift = joined.pieces[number].start
        for start, stop, new in own:
            yield Edit(start + shift, stop + shift, html.escape(new, quote=False) if escapes else new)


def _is_plain(source: Source, format_name: str) -> bool:
    if format_name in _TIMED_LINES or source.head.startswith(_WHISPER_TABLE):
        return True
    return format_name in _PLAIN and not markup_in(source)


def _copies(source: Source, form: Format, text: str) -> list[_Copy]:
    """The copies of the text in a file. Raises LmtoolsError if it is damaged, or is not a transcript."""
    if is_julius_log(source):
        raise source.error(None, f"is a Julius log; {_ACCEPTED_FORMS}, as `lmtools tidy` writes")
    if whisper.is_transcript(source):
        list(json_records(source))
        return [_Copy(copy.joined, copy.file_edits) for copy in copies_in(text)]
    if form.name in ("srt", "vtt"):
        list(form.reader.read(source))
        pieces = subtitle_pieces(text)
    elif form.name == "kaldi":
        pieces = kaldi_pieces(text)
    elif _is_plain(source, form.name):
        pieces = plain_pieces(text, Labels.of(source))
    else:
        kind = "JSON of another kind" if is_json(source) else markup_in(source) or f"the format {form.name}"
        raise source.error(None, f"looks like {kind}, and not like a recogniser's text; {_ACCEPTED_FORMS}")
    joined = JoinedText(pieces)
    return [_Copy(joined, partial(_line_edits, joined, escapes=form.name == "vtt"))]


def _edits_of(joined: JoinedText, models: Models, boldness: float) -> list[Edit]:
    """The corrections as edits. New words get spaces between Latin letters, and in text that is split into words."""
    text = joined.text
    is_split = len(_SPACED_JAPANESE.findall(text)) >= _MIN_SHARE_SPACED * len(JAPANESE.findall(text))
    edits: list[Edit] = []
    for start, stop, words in replacements_in(text, set(joined.starts), models, boldness):
        follows_edit = edits and edits[-1].stop == start
        before = edits[-1].new[-1] if follows_edit else text[start - 1 : start]
        new = ""
        for word in words:
            is_apart = (is_split and new) or _LATIN_MEETS_LATIN.match((new or before)[-1:] + word[0])
            new += f" {word}" if is_apart else word
        edits.append(
            Edit(start, stop, new + " " * bool(_LATIN_MEETS_LATIN.match(new[-1] + text[stop : stop + 1])))
        )
    return edits


def _change(joined: JoinedText, edit: Edit) -> Change:
    start, stop, new = edit
    before = joined.text[max(start - _CONTEXT_LETTERS, 0) : start].rpartition("\n")[2]
    after = joined.text[stop : stop + _CONTEXT_LETTERS].partition("\n")[0]
    old = joined.text[start:stop]
    # whisper.cpp may write incomplete UTF-8 characters, which cannot be printed.
    context = (before + old + after).encode(errors="replace").decode()
    return Change(joined.pieces[joined.piece_at(start)].place, old, new.strip(), context)


class Transcript:
    """A recogniser's output file. The constructor raises LmtoolsError unless it is a Japanese transcript."""

    def __init__(self, path: Input) -> None:
        self._path = path
        with Source(path) as source:
            if source.binary_start or source.encoding.startswith("iso2022"):
                raise source.error(
                    None, f"is not a recogniser's text in UTF-8 or a similar encoding; {_ACCEPTED_FORMS}"
                )
            self._encoding = source.encoding
            self._byte_order_mark = "\ufeff".encode(source.encoding) if source.has_byte_order_mark else b""
            self._bytes = source.whole_bytes(MAX_WHOLE_FILE_BYTES)
        # A pipe cannot be read twice.
        again = io.BytesIO(self._byte_order_mark + self._bytes)
        again.name = source.path
        with Source(Text(cast(Iterable[str], again)), ReadOptions(encoding=self._encoding)) as source:
            form, holds_json = format_of(source), is_json(source)
            # whisper.cpp's JSON may have incomplete characters. The readers refuse other bad bytes.
            self._text = self._bytes.decode(self._encoding, "surrogateescape" if holds_json else "replace")
            self._format = "json" if holds_json else form.name
            self._copies = _copies(source, form, self._text)
            list(() if holds_json else source.lines())
        speech = "".join(copy.joined.text for copy in self._copies)
        if len(JAPANESE.findall(speech)) <= _MIN_SHARE_JAPANESE * len(re.findall("[A-Za-z]", speech)):
            raise input_error(path, None, f"holds little or no Japanese speech to correct; {_ACCEPTED_FORMS}")

    def check_name(self, output: Output) -> None:
        """Refuse an output whose extension names another format than the input's, which is not converted."""
        named = os.path.splitext(plain_name(name_of(output)))[1].lower().removeprefix(".")
        if named in ("srt", "vtt", "json") and named != self._format:
            raise UsageError(
                f"{output}: the output keeps the input's format, which is not .{named}; use the input's extension"
            )

    def _encoded(self, text: str) -> bytes:
        try:
            return codecs.encode(text, self._encoding, "surrogateescape")
        except UnicodeError:
            message = f"is in {self._encoding}, which cannot spell {text}; save it as UTF-8"
            raise input_error(self._path, None, message) from None

    def _with_edits(self, edits: Iterable[Edit]) -> bytes:
        """The file's bytes after the edits. Other bytes are copied, since CP932 has two codes for some characters."""
        parts, letters_done, bytes_done = [self._byte_order_mark], 0, 0
        for start, stop, new in sorted(edits):
            kept, removed = (
                len(self._encoded(self._text[span]))
                for span in (slice(letters_done, start), slice(start, stop))
            )
            parts += [self._bytes[bytes_done : bytes_done + kept], self._encoded(new)]
            letters_done, bytes_done = stop, bytes_done + kept + removed
        return b"".join([*parts, self._bytes[bytes_done:]])

    def corrected(self, models: Models, boldness: float) -> tuple[bytes, list[Change]]:
        """The corrected file, and its changes.

        Further copies of the text get the edits of the first, or are corrected separately if their letters differ.
        """
        first, *others = self._copies
        edits = _edits_of(first.joined, models, boldness)
        file_edits = list(first.file_edits(edits))
        changes = [_change(first.joined, edit) for edit in edits]
        split_edits = list(first.joined.split_by_piece(edits)) if others else []
        for copy in others:
            own_edits = first.joined.transferred(split_edits, copy.joined)
            if own_edits is None:
                own_edits = _edits_of(copy.joined, models, boldness)
                changes += (_change(copy.joined, edit) for edit in own_edits)
            file_edits += copy.file_edits(own_edits)
        return self._with_edits(file_edits), changes
