"""Subtitles and Whisper's JSON as one run of tokens, since two files seldom cut their cues alike."""

from lmtools.corpus.detection import format_of
from lmtools.corpus.document import Document
from lmtools.corpus.formats import subrip, webvtt, whisper
from lmtools.corpus.source import Source
from lmtools.symbols import FILLER_SUFFIX, UNK


def is_running_text(source: Source) -> bool:
    return webvtt.recognise(source) or subrip.recognise(source) or whisper.is_transcript(source)


def running_tokens(source: Source) -> tuple[str, list[str]]:
    """The format's name, and what is said. Names, sounds and markup are left out, as they are from a corpus."""
    form = format_of(source)
    texts: list[str] = []
    for document in form.reader.read(source):
        for part in document.parts if isinstance(document, Document) else ():
            if isinstance(part, str):
                texts.append(part)
            elif part.form or part.kind == "unknown":
                texts.append(f" {part.form or UNK}{FILLER_SUFFIX * (part.kind == 'filler')} ")
            else:
                texts.append(" ")
        texts.append(" ")
    return form.name, "".join(texts).split()
