"""A folder of documents as its author keeps it: with pictures and code, and with chapters in several forms."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from lmtools.corpus.detection import read_source
from lmtools.corpus.document import Document, Passage
from lmtools.corpus.documents.kinds import KINDS, kind_named
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import ReadOptions, Source
from lmtools.errors import LmtoolsError, UsageError
from lmtools.runtime.compression import plain_name

MEDIA = "pictures and recordings"
_ENDINGS = {
    MEDIA: "gif svg eps ps ico bmp tif tiff avif heic emf wmf ai psd "
    "graffle drawio excalidraw sketch dot puml mmd",
    "files of source code": "py pyi pyc js mjs cjs jsx ts tsx vue svelte c h cc cpp hpp cs java kt scala go rs"
    " swift rb erb php pl lua r jl m f f90 hs ml sh bash zsh bat ps1 sql plt"
    " hbs ejs njk j2 jinja liquid patch diff map wasm",
    "style sheets and fonts": "css scss sass less sty cls bst xsl xsd dtd ttf otf woff woff2 eot",
    "build files": "yml yaml toml ini cfg conf lock mk cmake gradle rake bib aux toc out bbl blg idx ind ilg fls dvi "
    "fdb_latexmk synctex log orig bak plist pickle doctree inv po pot mo o so class jar exe dll",
}
_REASONS = {f".{ending}": reason for reason, endings in _ENDINGS.items() for ending in endings.split()}
_BUILD_FILE = re.compile(
    r"(?:make|docker|gem|rake|jenkins|pip)file|(?:package|tsconfig|book).*\.json|cmakelists\.txt|~\$.*|.*~"
)
_BUILD_FOLDERS = frozenset(
    ("node_modules", "__pycache__", "site-packages", "_sources", "_static", "_templates")
)
_HIRAGANA = re.compile("[ぁ-ゖ]")
_LEAST_SHARE_OF_HIRAGANA = 0.05
_CHARACTERS_JUDGED = 100_000
# Code, formulas and line ends differ from form to form, and what stands between them does not.
_PHRASE = re.compile("[ぁ-ゖァ-ヺ一-鿿ー]{6,}")
_LEAST_SHARE_REPEATED = 0.75
_LARGEST_CHAPTER_BYTES = 16 << 20


def _may_be_japanese(path: str) -> bool:
    with suppress(LmtoolsError, OSError), Source(path) as source:
        return bool(source.binary_start or JAPANESE.search(source.sample) or "\\u30" in source.sample)
    return True


def holds_documents(paths: Iterable[str]) -> bool:
    """An English README does not make a corpus a folder of documents."""
    return any(map(_may_be_japanese, filter(kind_named, paths)))


def reason_to_pass(path: str, folder: str) -> str | None:
    """What the file is, if its name shows that it is no prose."""
    name = plain_name(os.path.basename(path)).lower()
    if _BUILD_FILE.fullmatch(name) or not _BUILD_FOLDERS.isdisjoint(Path(path).relative_to(folder).parts):
        return "build files"
    return _REASONS.get(os.path.splitext(name)[1])


def sources_first(paths: Sequence[str]) -> list[str]:
    """What an author writes comes before what is made from it."""
    order = [*KINDS, None]
    return sorted(paths, key=lambda path: order.index(kind_named(path)))


def _text_of(passages: Iterable[Passage]) -> str:
    texts = (passage.parts if isinstance(passage, Document) else [passage.text()] for passage in passages)
    return "\n".join(part for parts in texts for part in parts if isinstance(part, str))


def _is_prose(text: str) -> bool:
    return len(_HIRAGANA.findall(text)) > _LEAST_SHARE_OF_HIRAGANA * len(text)


def why_not_prose(path: str, options: ReadOptions) -> str | None:
    """For a file beside documents, which may be more text, or else data or settings."""
    text = ""
    may_be_prose = True
    try:
        with Source(path, options) as source:
            may_be_prose = bool(source.binary_start) or _is_prose(source.sample)
            for passage in read_source(source)[1]:
                text += _text_of([passage])
                if len(text) > _CHARACTERS_JUDGED:
                    break
    except UsageError:
        raise
    except LmtoolsError as error:
        if may_be_prose:
            return re.sub(r"^(?::\d+)?: ", "", str(error).removeprefix(path))
        text = ""
    return None if _is_prose(text) else "it holds no Japanese prose; name the file to have it read"


class Chapters:
    """The phrases that have been read from a folder, each with the format that had it first."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._has_several_kinds = len(set(map(kind_named, paths))) > 1
        self._formats: dict[int, str] = {}

    def unless_repeated(
        self, source: Source, form: str, passages: Iterator[Passage]
    ) -> Iterable[Passage] | None:
        """None if the file only says again what files of other formats did."""
        is_short_text = form in ("text", "wrapped") and os.path.getsize(source.path) <= _LARGEST_CHAPTER_BYTES
        if not self._has_several_kinds or not (form in KINDS or is_short_text):
            return passages
        whole = list(passages)
        phrases = set(map(hash, _PHRASE.findall(_text_of(whole))))
        repeated = sum(self._formats.get(phrase, form) != form for phrase in phrases)
        if repeated > _LEAST_SHARE_REPEATED * len(phrases):
            return None
        self._formats.update(dict.fromkeys(phrases - self._formats.keys(), form))
        return whole
