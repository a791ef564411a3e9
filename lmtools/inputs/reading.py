"""Reading one input file, and recording in its `InputFile` what was detected."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import chain

from lmtools.corpus.document import Document, Passage
from lmtools.corpus.documents.kinds import KINDS
from lmtools.corpus.known_formats import Format
from lmtools.corpus.source import ReadOptions, Source
from lmtools.corpus.text_file import Block
from lmtools.errors import LmtoolsError, UsageError
from lmtools.inputs.files import InputFile
from lmtools.inputs.folders import Content, Folder

Read = Callable[[Source], tuple[Format, Iterator[Passage]]]
_SAMPLE_CHARACTERS = 100_000
_LARGEST_CHAPTER_BYTES = 16 << 20
_DOCUMENTS_BETWEEN_REPORTS = 256


def _text_of(passage: Passage) -> str:
    parts = passage.parts if isinstance(passage, Document) else [passage.text()]
    return "\n".join(part for part in parts if isinstance(part, str))


def _look_ahead(
    folder: Folder, path: str, fmt: Format, passages: Iterator[Passage], content: Content
) -> list[Passage]:
    """Take as many passages as the folder needs to judge a file, and put their text in `content`."""
    is_short_text = fmt.name in ("text", "wrapped") and os.path.getsize(path) <= _LARGEST_CHAPTER_BYTES
    may_be_chapter = folder.has_several_kinds and (fmt.name in KINDS or is_short_text)
    taken, texts, size = [], [], 0
    for passage in passages:
        taken.append(passage)
        texts.append(_text_of(passage))
        size += len(texts[-1])
        if size > _SAMPLE_CHARACTERS and not may_be_chapter:
            break
    content.format_name, content.text, content.is_whole = fmt.name, "\n".join(texts), may_be_chapter
    return taken


def _open(
    file: InputFile, options: ReadOptions, read: Read, stack: ExitStack
) -> tuple[Source, Format, Iterable[Passage]] | None:
    """Open the file and return its source, format and passages; or None if it is passed over for its content."""
    folder, content = file.folder, Content()
    if folder is None or not folder.has_documents:
        source = stack.enter_context(Source(file.source, options))
        return source, *read(source)
    try:
        source = stack.enter_context(Source(file.source, options))
        content.sample = None if source.binary_start else source.head
        fmt, passages = read(source)
        taken = _look_ahead(folder, file.path, fmt, passages, content)
    except UsageError:
        raise
    except LmtoolsError as error:
        content.fault = error
    reason = folder.reason_to_pass_over(file.path, content)
    if reason:
        file.pass_over(reason)
        return None
    if content.fault:
        raise content.fault
    return source, fmt, chain(taken, passages)


def passages_of(
    file: InputFile, options: ReadOptions, read: Read, report: Callable[[int], None]
) -> Iterator[Passage]:
    """The file's passages, as `read` yields them. `report` is called now and then with the number of bytes read."""
    with ExitStack() as stack:
        opened = _open(file, options, read, stack)
        if opened is None:
            return
        source, fmt, passages = opened
        file.format, file.encoding, file.is_spoken = fmt.name, source.encoding, fmt.is_spoken(source)
        file.dropped, file.notes = source.dropped, source.notes
        file.units = characters = 0
        for passage in passages:
            yield passage
            if isinstance(passage, Block) or file.units % _DOCUMENTS_BETWEEN_REPORTS == 0:
                report(source.bytes_read())
            file.units += passage.line_count if isinstance(passage, Block) else 1
            characters += 0 if isinstance(passage, Block) else passage.size
        file.notes += file.dropped.warnings(characters)
        # A search of the Diet's minutes may rightly find nothing in some month.
        if not file.units and fmt.name != "diet":
            file.notes.append("holds no Japanese prose" if fmt.name in KINDS else "holds no text")
