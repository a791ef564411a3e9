"""The kinds of document: how each is detected, and which parser turns it into prose."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module

from lmtools.corpus.document import Document
from lmtools.corpus.documents import markdown, web_pages
from lmtools.corpus.documents.prose import BLANK_PAGES, UNKNOWN_LETTERS, NoText, Unreadable, tidied
from lmtools.corpus.dropped import Dropped
from lmtools.corpus.formats.text import documents_of
from lmtools.corpus.limits import MAX_DOCUMENT_BYTES, MAX_UNPACKED_BYTES
from lmtools.corpus.source import Source
from lmtools.errors import LmtoolsError
from lmtools.runtime.compression import plain_name
from lmtools.runtime.confined import MAX_BYTES, LimitExceeded, confined

_Prose = tuple[str, Dropped]
_Detector = Callable[[Source], object]
# A page with more tags is parsed in a subprocess with a time limit, since deep nesting makes lexbor very slow.
_MAX_TAGS_IN_PROCESS = 20_000
_MAX_UNKNOWN_SHARE = 0.01
_LIBXML_NO_MEMORY = 2
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
_ENCRYPTION_STREAM = "EncryptedPackage".encode("utf-16-le")
_ENCRYPTED_MESSAGE = "is encrypted; save a copy without its password"
_OLD_OFFICE_MESSAGE = "is in the old Office format, or is damaged; save it as .docx, .pptx or .xlsx"


class NoTextError(LmtoolsError):
    """A document has no text to read, as a scan or a figure has none. In a folder, such a file is skipped."""


def _parsed(parser: str, content: str | bytes) -> _Prose:
    """Run a parser. It is given by name, as `module.function`, so that only the process that runs it imports it."""
    module, _, function = parser.partition(".")
    dropped = Dropped()
    try:
        return getattr(import_module(f"{__package__}.{module}"), function)(content, dropped), dropped
    except ImportError:
        raise Unreadable(
            "needs the extra `documents`: in lmtools' folder, pip install '.[documents]'"
        ) from None
    except (Unreadable, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, SyntaxError) and getattr(error, "code", None) == _LIBXML_NO_MEMORY:
            raise MemoryError from None
        # Each library has its own exception classes, and also raises built-in ones on unexpected input.
        cause = "it nests too deep" if isinstance(error, RecursionError) else str(error)[:100]
        raise Unreadable(f"is damaged, or is not what its name says ({cause}); save it again") from None


@dataclass(frozen=True)
class Kind:
    """The reader of one kind of document.

    If the file's name has none of the `endings`, a text file is detected by any of the `detectors`, and a binary file
    by `magic` among its first bytes. `as_html` converts the text before `parser` gets it.
    """

    endings: tuple[str, ...]
    parser: str
    detectors: tuple[_Detector, ...] = ()
    magic: bytes | None = None
    as_html: Callable[[str, Dropped], str] | None = None

    def recognise(self, source: Source) -> bool:
        if self.magic is not None:
            return self.magic in source.binary_start
        return any(detects(source) for detects in self.detectors)

    def _prose(self, source: Source) -> _Prose:
        content: str | bytes
        if self.magic is None:
            content = source.whole_text(limit=MAX_DOCUMENT_BYTES)
        else:
            content = source.whole_bytes(MAX_UNPACKED_BYTES)
            if content.startswith(_OLD_OFFICE_MAGIC):
                raise Unreadable(_ENCRYPTED_MESSAGE if _ENCRYPTION_STREAM in content else _OLD_OFFICE_MESSAGE)
        seconds = 20 + 60 * len(content) / 1e6
        if self.as_html and isinstance(content, str):
            content = self.as_html(content, source.dropped)
            if content.count("<") <= _MAX_TAGS_IN_PROCESS:
                return _parsed(self.parser, content)
            seconds = 5 + len(content) / 1e6
        try:
            return confined(partial(_parsed, self.parser, content), seconds)
        except LimitExceeded:
            limits = f"{MAX_BYTES >> 20:,} MiB of memory or {seconds:.0f} s"
            raise Unreadable(f"is too large or damaged: reading it takes over {limits}; split it") from None

    def text_of(self, source: Source) -> str:
        try:
            prose, dropped = self._prose(source)
        except Unreadable as error:
            failure = source.error(None, str(error))
            raise (NoTextError(failure) if isinstance(error, NoText) else failure) from None
        source.dropped.update(dropped)
        source.dropped.balance(prose)
        if dropped.items[BLANK_PAGES] or dropped.items[UNKNOWN_LETTERS] > _MAX_UNKNOWN_SHARE * len(prose):
            source.notes.append(
                "some pages or letters have no text layer, and are left out; `inspect` counts them"
            )
        return prose

    def read(self, source: Source) -> Iterator[Document]:
        return documents_of([tidied(self.text_of(source), source.dropped)], source)


def _has_lines(pattern: str, share: float) -> _Detector:
    """A detector of files in which `pattern` is found in at least two lines, and in this share of the lines."""
    search = re.compile(pattern).search

    def has_them(source: Source) -> bool:
        found = sum(map(bool, map(search, source.sample_lines)))
        return found >= max(2, share * len(source.sample_lines))

    return has_them


def _starts_with(pattern: str) -> _Detector:
    return lambda source: re.match(pattern, source.head[:2000], re.IGNORECASE | re.DOTALL)


_MARKDOWN = r"^#{1,6} |\*\*\S[^*]*\*\*|\]\([^)\s]+\)|^\|.*\|\s*$"
_HTML = "web_pages.page_prose"
# If a folder has the same chapter in two formats, the one that comes first here is read.
KINDS = {
    "markdown": Kind(
        (".md", ".markdown", ".mdx", ".qmd", ".rmd"),
        _HTML,
        (_starts_with("```"), _has_lines("^```", 0.005), _has_lines(_MARKDOWN, 0.15)),
        as_html=markdown.markdown_as_html,
    ),
    "rst": Kind((".rst", ".rst.txt"), "rst.prose_of", (_has_lines(r"^ *\.\. [\w-]+::", 0.02),)),
    "latex": Kind(
        (".tex", ".ltx"),
        "latex.prose_of",
        (_starts_with(r"(?:\s*%[^\n]*\n)*\s*\\documentclass"), _has_lines(r"\\[a-z]{3,}\*?[{\[]", 0.15)),
    ),
    "ipynb": Kind(
        (".ipynb",), _HTML, (_starts_with(r'\s*\{.*"cells".*"cell_type"'),), as_html=markdown.notebook_as_html
    ),
    "docx": Kind((".docx", ".docm", ".dotx"), "office.prose_of_word", magic=b"word/document.xml"),
    "pptx": Kind((".pptx", ".pptm", ".ppsx"), "office.prose_of_slides", magic=b"ppt/presentation.xml"),
    "xlsx": Kind((".xlsx", ".xlsm"), "office.prose_of_sheets", magic=b"xl/workbook.xml"),
    "html": Kind(
        (".html", ".htm", ".xhtml"),
        _HTML,
        (
            _starts_with(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html)"),
            _has_lines(r"</(?:p|div|li|h\d|td)>", 0.3),
        ),
        as_html=web_pages.counted_page,
    ),
    "epub": Kind((".epub",), "epub.prose_of", magic=b"application/epub+zip"),
    "pdf": Kind((".pdf",), "pdf.prose_of", magic=b"%PDF-"),
}
SHEET_ROWS = replace(KINDS["xlsx"], parser="office.rows_of_sheets")


def kind_named(path: str) -> str | None:
    """The key in `KINDS` for a file's ending, or None if it is not that of a document."""
    name = plain_name(path).lower()
    return next((kind for kind, reader in KINDS.items() if name.endswith(reader.endings)), None)
