"""lmtools' own files in a folder of input. Read as text, they would change the next run's result.

Most are known by how they start. Text that could as well be the user's, such as that of `annotate`, is known by a
note that the command leaves in the input folder.
"""

import hashlib
import json
import logging
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from lmtools.runtime.archive import manifest_of, start_of
from lmtools.runtime.cache_folders import PRIVATE_PREFIX
from lmtools.runtime.files import PathLike, is_stream
from lmtools.runtime.leftovers import TEMPORARY_FOLDER

NOTES = ".lmtools-outputs"
_HEAD_BYTES = 512
_FINGERPRINT_BYTES = 1 << 16
_WORK_FOLDER = re.compile(rf"{TEMPORARY_FOLDER.pattern}|[0-9a-f]{{40}}\.unfinished|{PRIVATE_PREFIX}[0-9]+")
_ARPA = re.compile(rb"\\data\\\nngram 1=")
_BESIDE_A_MODEL = {
    ".json": re.compile(rb'\{\s*"kind": "model description"'),
    ".readings": re.compile(rb"# lmtools readings, "),
}
_JULIUS_FILES = ("words.dict", "no-reading.txt")
_KALDI_LISTS = ("silence_phones", "nonsilence_phones", "optional_silence", "extra_questions")
_KALDI_FILES = ("no-reading.txt", *(f"dict/{name}.txt" for name in ("lexicon", "lexiconp", *_KALDI_LISTS)))
# For each command that writes several files, the one that is plainly its own: its name, its sign, and the others.
_SETS = {
    "lm.jconf": (re.compile(rb"\A# A language model in \S+ Julius finds"), _JULIUS_FILES),
    "make_lang.sh": (re.compile(rb"\n# Makes a lang folder from the files beside"), _KALDI_FILES),
    "report.html": (re.compile(rb"<title>lmtools: "), ("report.json", "report.csv")),
}
_log = logging.getLogger(__name__)


def is_work_folder(name: str) -> bool:
    """Whether a folder of this name holds temporary files, checkpoints or compiled code."""
    return _WORK_FOLDER.fullmatch(name) is not None


def _written_with(path: Path, head: bytes) -> list[Path]:
    """If the start of a file shows that it is lmtools' own: the file, and those that are written with it."""
    if _ARPA.match(head):
        return [path]
    if path.suffix in _BESIDE_A_MODEL and _BESIDE_A_MODEL[path.suffix].match(head):
        return [path]
    if path.name in _SETS:
        sign, others = _SETS[path.name]
        if sign.search(head):
            return [path, *(path.parent / name for name in others)]
    return []


def _counts_any_of(files: set[str], path: Path, manifest: dict[str, Any]) -> bool:
    """Whether a count file was made from one of these files, given by their real paths."""
    # It names its inputs from a working directory that it does not record.
    directories = [Path.cwd(), *path.absolute().parents]
    own_path = os.path.realpath(path)
    with suppress(LookupError, TypeError, ValueError):
        for recorded in manifest["inputs"]:
            places = {os.path.abspath(directory / recorded["path"]) for directory in directories}
            existing = filter(os.path.exists, places)
            if any(place in files and place != own_path for place in map(os.path.realpath, existing)):
                return True
    return False


def _note_of(output: Path, folder: Path) -> str:
    """A line that fits this file only until the user puts something else under its name."""
    size = output.stat().st_size
    with open(output, "rb") as stream:
        digest = hashlib.sha256(stream.read(_FINGERPRINT_BYTES))
        stream.seek(max(size - _FINGERPRINT_BYTES, 0))
        digest.update(stream.read())
    name = output.relative_to(folder).as_posix()
    return json.dumps({"path": name, "bytes": size, "ends": digest.hexdigest()[:32]})


def _notes_in(notes: Path) -> list[str]:
    with suppress(OSError):
        return notes.read_text("ascii", "replace").splitlines()
    return []


def _noted(notes: Path) -> Iterator[Path]:
    """The files that still are as these notes describe them."""
    for line in _notes_in(notes):
        with suppress(OSError, ValueError, LookupError, TypeError):
            output = notes.parent / json.loads(line)["path"]
            if output.is_file() and _note_of(output, notes.parent) == line:
                yield output


def note_in_folders(output: PathLike, folders: Iterable[str]) -> None:
    """Leave a note of a finished output in each of these input folders that holds it."""
    if is_stream(output):
        return
    target = Path(output).resolve()
    for folder in {Path(folder).resolve() for folder in folders}.intersection(target.parents):
        try:
            note = _note_of(target, folder)
            if note not in _notes_in(folder / NOTES):
                # Appended, so that commands that run side by side keep each other's lines.
                with open(folder / NOTES, "a", encoding="ascii") as stream:
                    stream.write(f"{note}\n")
        except OSError as error:
            _log.warning("%s will be read as input with the rest of %s (%s); move it", output, folder, error)


def own_outputs(files: Sequence[Path], notes: Iterable[Path]) -> set[Path]:
    """Those of a folder's files that lmtools wrote, and that are not to be read with the rest.

    Count files and noted text are among them only while what they were made from is there too.

    Args:
        files: All files below the folder.
        notes: The files of notes that are below it.
    """
    own: set[Path] = set()
    count_files = {}
    for path in files:
        head = start_of(path, _HEAD_BYTES)
        own.update(_written_with(path, head))
        manifest = manifest_of(path) if head.startswith(b"PK") else {}
        if manifest.get("kind") == "counts":
            count_files[path] = manifest
        elif "lmtools_version" in manifest:
            own.add(path)

    if count_files:
        real_paths = set(map(os.path.realpath, files))
        own.update(
            path for path, manifest in count_files.items() if _counts_any_of(real_paths, path, manifest)
        )
    noted = {output for path in notes for output in _noted(path)}
    if set(files) - own - noted:
        own |= noted
    return own.intersection(files)
