"""Finding lmtools' own files in an input folder. Read as text, they would change the next run's result.

A model is known by how it starts, and an export or a report by the list of files in its folder. Text that could as
well be the user's, such as the output of `annotate`, is known by an entry in a registry in the user's state folder.
"""

import hashlib
import json
import logging
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from lmtools.runtime.archive import manifest_of, start_of
from lmtools.runtime.cache_folders import PRIVATE_PREFIX, can_write, home_folder
from lmtools.runtime.file_sets import FILE_LIST, listed_files
from lmtools.runtime.files import is_stream
from lmtools.runtime.leftovers import TEMPORARY_FOLDER
from lmtools.runtime.sources import Output, name_of

# Earlier releases kept the registry in the input folder, under this name.
LEGACY_REGISTRY = ".lmtools-outputs"
_HEAD_BYTES = 512
_FINGERPRINT_BYTES = 1 << 16
_WORK_FOLDER = re.compile(rf"{TEMPORARY_FOLDER.pattern}|[0-9a-f]{{40}}\.unfinished|{PRIVATE_PREFIX}[0-9]+")
_ARPA = re.compile(rb"\\data\\\nngram 1=")
_STARTS_BY_SUFFIX = {
    ".json": re.compile(rb'\{\s*"kind": "model description"'),
    ".readings": re.compile(rb"# lmtools readings, "),
    ".packed": re.compile(rb"lmtools packed model "),
}
_JULIUS_FILES = ("words.dict", "no-reading.txt")
_KALDI_LISTS = ("silence_phones", "nonsilence_phones", "optional_silence", "extra_questions")
_KALDI_FILES = ("no-reading.txt", *(f"dict/{name}.txt" for name in ("lexicon", "lexiconp", *_KALDI_LISTS)))
# Earlier releases wrote no file list. For one file of each set: a pattern in its start, and the set's other files.
_LEGACY_SETS = {
    "lm.jconf": (re.compile(rb"\A# A language model in \S+ Julius finds"), _JULIUS_FILES),
    "make_lang.sh": (re.compile(rb"\n# Makes a lang folder from the files beside"), _KALDI_FILES),
    "report.html": (re.compile(rb"<title>lmtools: "), ("report.json", "report.csv")),
}
_log = logging.getLogger(__name__)


def is_work_folder(name: str) -> bool:
    """Whether a folder of this name holds temporary files, checkpoints or compiled code."""
    return _WORK_FOLDER.fullmatch(name) is not None


def _written_with(path: Path, head: bytes) -> list[Path]:
    """The file and its companions, if its first bytes `head` show that lmtools wrote it; otherwise nothing."""
    if _ARPA.match(head):
        return [path]
    if path.suffix in _STARTS_BY_SUFFIX and _STARTS_BY_SUFFIX[path.suffix].match(head):
        return [path]
    if path.name == FILE_LIST:
        return listed_files(path)
    if path.name in _LEGACY_SETS:
        signature, others = _LEGACY_SETS[path.name]
        if signature.search(head):
            return [path, *(path.parent / name for name in others)]
    return []


def _counts_any_of(files: set[str], path: Path, manifest: dict[str, Any]) -> bool:
    """Whether a count file was made from one of these files, given by their real paths."""
    # The manifest's paths are relative to a working directory that it does not record.
    directories = [Path.cwd(), *path.absolute().parents]
    own_path = os.path.realpath(path)
    with suppress(LookupError, TypeError, ValueError):
        for recorded in manifest["inputs"]:
            places = {os.path.abspath(directory / recorded["path"]) for directory in directories}
            existing = filter(os.path.exists, places)
            if any(place in files and place != own_path for place in map(os.path.realpath, existing)):
                return True
    return False


def _fingerprint(output: Path) -> tuple[int, str]:
    """The file's size and a checksum of its start and end, to notice when other content takes its name."""
    size = output.stat().st_size
    with open(output, "rb") as stream:
        digest = hashlib.sha256(stream.read(_FINGERPRINT_BYTES))
        stream.seek(max(size - _FINGERPRINT_BYTES, 0))
        digest.update(stream.read())
    return size, digest.hexdigest()[:32]


def _registry_path() -> Path:
    return home_folder("XDG_STATE_HOME", ".local/state") / "lmtools" / "outputs.jsonl"


def _read_registries(paths: Iterable[Path]) -> dict[str, list[tuple[int, str]]]:
    """The fingerprints that these registries hold for each file name."""
    known: dict[str, list[tuple[int, str]]] = {}
    for path in filter(os.path.isfile, paths):
        for line in path.read_text("ascii", "replace").splitlines():
            with suppress(ValueError, LookupError, TypeError):
                entry = json.loads(line)
                known.setdefault(os.path.basename(entry["path"]), []).append((entry["bytes"], entry["ends"]))
    return known


def register_if_inside(output: Output, folders: Iterable[str]) -> None:
    """Add `output` to the registry if it lies below one of the `folders`."""
    target = Path(name_of(output)).resolve()
    if is_stream(output) or not any(Path(folder).resolve() in target.parents for folder in folders):
        return
    path = _registry_path()
    size, ends = _fingerprint(target)
    if not can_write(path.parent):
        _log.warning("%s will be read as input with the rest of its folder; move it", output)
    elif (size, ends) not in _read_registries([path]).get(target.name, ()):
        path.parent.mkdir(parents=True, exist_ok=True)
        # Appended, so that commands that run side by side keep each other's lines.
        with open(path, "a", encoding="ascii") as stream:
            print(json.dumps({"path": target.name, "bytes": size, "ends": ends}), file=stream)


def own_outputs(files: Sequence[Path], legacy_registries: Iterable[Path]) -> set[Path]:
    """The `files` that lmtools wrote, and that are not to be read with the rest.

    Count files and registered text are included only while what they were made from is there too.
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
    known = _read_registries([_registry_path(), *legacy_registries])
    registered = {path for path in files if path.name in known and _fingerprint(path) in known[path.name]}
    if set(files) - own - registered:
        own |= registered
    return own.intersection(files)
