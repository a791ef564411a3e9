"""Classifying a file by its name, in an author's working folder of documents."""

import os
import re
from pathlib import Path

from lmtools.runtime.compression import plain_name

MEDIA = "pictures and recordings"
BUILD_FILES = "build files"
_ENDINGS = {
    MEDIA: "gif svg eps ps ico bmp tif tiff avif heic emf wmf ai psd "
    "graffle drawio excalidraw sketch dot puml mmd",
    "files of source code": "py pyi pyc js mjs cjs jsx ts tsx vue svelte c h cc cpp hpp cs java kt scala go rs"
    " swift rb erb php pl lua r jl m f f90 hs ml sh bash zsh bat ps1 sql plt"
    " hbs ejs njk j2 jinja liquid patch diff map wasm",
    "style sheets and fonts": "css scss sass less sty cls bst xsl xsd dtd ttf otf woff woff2 eot",
    BUILD_FILES: "yml yaml toml ini cfg conf lock mk cmake gradle rake bib aux toc out bbl blg idx ind ilg fls dvi "
    "fdb_latexmk synctex log orig bak plist pickle doctree inv po pot mo o so class jar exe dll",
}
_KINDS = {f".{ending}": kind for kind, endings in _ENDINGS.items() for ending in endings.split()}
_BUILD_FILE = re.compile(
    r"(?:make|docker|gem|rake|jenkins|pip)file|(?:package(?:-lock)?|tsconfig.*|book)\.json|cmakelists\.txt|~\$.*"
)
_BUILD_FOLDERS = frozenset(
    ("node_modules", "__pycache__", "site-packages", "_sources", "_static", "_templates")
)
_BACKUP = re.compile(r"(.+)(?:~|\.bak|\.orig)")
# LaTeX writes files with these endings, but people and recognisers write text to them too.
LOG_ENDINGS = (".log", ".out")


def is_build_file(path: str, folder: str) -> bool:
    """Whether a file's name or place shows for certain that a tool made it, or reads it."""
    name = plain_name(os.path.basename(path)).lower()
    backup = _BACKUP.fullmatch(path)
    stem, ending = os.path.splitext(path)
    return bool(
        _BUILD_FILE.fullmatch(name)
        or not _BUILD_FOLDERS.isdisjoint(Path(path).relative_to(folder).parts)
        or (backup and os.path.exists(backup[1]))
        or (ending in LOG_ENDINGS and os.path.exists(f"{stem}.tex"))
    )


def kind_by_ending(path: str) -> str | None:
    """What a file with this ending usually is, if that is not prose."""
    return _KINDS.get(os.path.splitext(plain_name(path).lower())[1])
