"""The files that the user names, and what reading them has shown."""

import logging
import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from lmtools.corpus.documents.folders import MEDIA, Chapters, holds_documents, reason_to_pass, sources_first
from lmtools.corpus.dropped import Dropped
from lmtools.corpus.own_outputs import EARLIER_NOTES, is_work_folder, note_if_among, own_outputs
from lmtools.corpus.speech.talks import is_media, other_forms
from lmtools.errors import UsageError, input_error
from lmtools.runtime.files import STANDARD_STREAM, PathLike, identity
from lmtools.runtime.progress import announce

Inputs = PathLike | Sequence[PathLike]
PASSED_OVER = "passed over"
MAX_WEIGHT = 10**6
# More inputs than this are not told apart: each would need shards, and trials of its weight, of its own.
MAX_NUMBERED_INPUTS = 8
_FILES_NAMED = 8
_log = logging.getLogger(__name__)


@dataclass
class InputFile:
    """Reading a file fills in what was detected. Files of one `input_number` are weighted together by tuning."""

    path: str
    weight: float = 1.0
    format: str = ""
    encoding: str = ""
    dropped: Dropped = field(default_factory=Dropped)
    notes: list[str] = field(default_factory=list)
    input_number: int = 0
    is_spoken: bool = False
    # The number of its passages; in `tokens`, of its lines.
    units: int = 0
    # Those of its folder, if that holds documents. The file may then turn out to be no prose, or a repeat.
    chapters: Chapters | None = None
    # On a folder's first file: how many others were passed over, by reason.
    passed_beside: Counter[str] = field(default_factory=Counter)

    @property
    def printable_path(self) -> str:
        """A file name that is not valid Unicode cannot be written to JSON as it is."""
        return self.path.encode(errors="backslashreplace").decode()

    @property
    def size_on_disk(self) -> int:
        """0 for a pipe."""
        return os.path.getsize(self.path) if os.path.isfile(self.path) else 0

    def pass_over(self, kind: str, reason: str) -> None:
        self.format = PASSED_OVER
        self.dropped = Dropped(Counter([kind]))
        self.notes = [f"passed over: {reason}"]

    def describe(self) -> dict[str, object]:
        return {
            "path": self.printable_path,
            "weight": self.weight,
            "format": self.format,
            "encoding": self.encoding,
        }


def _raise(error: OSError) -> None:
    raise error


def _walk(folder: str) -> tuple[list[Path], list[Path], list[Path]]:
    """Below a folder: the files that are not hidden, in order; the notes of outputs; and lmtools' work folders."""
    files: list[Path] = []
    notes: list[Path] = []
    work_folders: list[Path] = []
    # A link back to a folder above would bring its other contents in, and then go round for ever.
    seen = set(map(identity, Path(folder).resolve().parents))
    repeats = []
    for parent, folders, names in os.walk(folder, onerror=_raise, followlinks=True):
        if identity(parent) in seen:
            repeats.append(parent)
            folders.clear()
            continue
        seen.add(identity(parent))
        work_folders += [Path(parent, name) for name in folders if is_work_folder(name)]
        folders[:] = sorted(name for name in folders if not name.startswith(".") and not is_work_folder(name))
        files += [Path(parent, name) for name in names if not name.startswith(".")]
        if EARLIER_NOTES in names:
            notes.append(Path(parent, EARLIER_NOTES))
    _warn_of_passing(folder, "they lead to folders that are read already, or lie above it", repeats)
    _warn_of_passing(
        folder, "they are broken links, or no files", [file for file in files if not file.is_file()]
    )
    return sorted(filter(Path.is_file, files)), notes, work_folders


def _warn_of_passing(folder: str, reason: str, paths: Collection[PathLike]) -> None:
    if paths:
        _log.warning("%s: passed over, as %s: %s", folder, reason, _some_names(paths))


def _files_below(folder: str) -> list[str]:
    """Without what lmtools itself wrote there. A warning names that."""
    files, notes, work_folders = _walk(folder)
    if not files:
        raise input_error(folder, None, "the folder holds no files")
    own = own_outputs(files, notes)
    passed_over = [str(path) for path in sorted([*own, *work_folders])]
    if len(own) == len(files):
        message = f"the folder holds only what lmtools wrote ({_some_names(passed_over)}); give the text"
        raise input_error(folder, None, message)
    _warn_of_passing(folder, "lmtools wrote them", passed_over)
    return [str(file) for file in files if file not in own]


def listed(inputs: Inputs) -> list[PathLike]:
    return [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)


def expand_paths(paths: Iterable[PathLike]) -> list[str]:
    """The files named, with each folder replaced by the files below it, in order of name."""
    files = []
    for given in paths:
        path = os.fspath(given)
        if os.path.isdir(path):
            files += _files_below(path)
        elif path == STANDARD_STREAM or identity(path):
            files.append(path)
        else:
            hint = (
                "; in Python, give text itself as lmtools.Text(...)" if "。" in path or "\n" in path else ""
            )
            raise input_error(path, None, f"no such file{hint}")
    return files


def _some_names(paths: Collection[PathLike]) -> str:
    names = ", ".join(map(os.path.basename, islice(paths, _FILES_NAMED)))
    return names if len(paths) <= _FILES_NAMED else f"{names} and {len(paths) - _FILES_NAMED:,} more"


def _folder_files(folder: str) -> list[InputFile]:
    """Without media, code beside documents, and further forms of a talk. Warnings name those."""
    paths = _files_below(folder)
    has_documents = holds_documents(paths)
    passed_over: dict[str, list[str]] = {}
    kept: list[str] = []
    for path in paths:
        reason = MEDIA if is_media(path) else has_documents and reason_to_pass(path, folder)
        (passed_over.setdefault(reason, []) if reason else kept).append(path)
    if not kept:
        raise input_error(
            folder, None, "the folder holds only recordings and the like; give their transcripts"
        )
    counts = Counter({reason: len(passed) for reason, passed in passed_over.items()})
    if has_documents and passed_over:
        announce(
            f"{folder}: passed over " + ", ".join(f"{kind} ({count:,})" for kind, count in counts.items())
        )
    elif passed_over:
        _warn_of_passing(folder, "they are not text", passed_over[MEDIA])

    repeats = other_forms(kept)
    if repeats:
        message = "%s: each talk counts once, so %s stand(s) for these, which are passed over: %s"
        _log.warning(message, folder, _some_names(dict.fromkeys(repeats.values())), _some_names(repeats))
        counts["files that repeat a talk"] = len(repeats)
    kept = [path for path in (sources_first(kept) if has_documents else kept) if path not in repeats]
    chapters = Chapters(kept) if has_documents else None
    files = [InputFile(path, chapters=chapters) for path in kept]
    files[0].passed_beside = counts
    return files


def input_files(
    inputs: Inputs, weights: Sequence[float] | None = None, *, tunes_weights: bool = False
) -> list[InputFile]:
    """The files of a path or of several. A folder's weight goes to each file in it, and each talk counts once.

    Inputs are numbered where their weights are given or to be tuned, so that both ways make the same shards.
    """
    paths = listed(inputs)
    if not paths:
        raise UsageError("no input was given")
    are_few = len(paths) <= MAX_NUMBERED_INPUTS
    if tunes_weights and not are_few:
        message = "the weights of more than %d inputs are not tuned; give a folder for each kind of text"
        _log.warning(message, MAX_NUMBERED_INPUTS)
    are_numbered = are_few and (tunes_weights or weights is not None)
    weights = [1.0] * len(paths) if weights is None else list(weights)
    if len(weights) != len(paths):
        raise UsageError(f"--weights has {len(weights)} numbers for {len(paths)} inputs")
    if not all(0 <= weight <= MAX_WEIGHT for weight in weights) or not any(weights):
        raise UsageError(f"--weights must be from 0 to {MAX_WEIGHT:,}, and not all 0")
    files = []
    for place, (path, weight) in enumerate(zip(paths, weights, strict=True)):
        found = (
            _folder_files(os.fspath(path))
            if os.path.isdir(path)
            else list(map(InputFile, expand_paths([path])))
        )
        files += [
            replace(file, weight=float(weight), input_number=place if are_numbered else 0) for file in found
        ]
    repeats = other_forms(sorted({os.fspath(path) for path in paths}))
    if repeats:
        message = "these repeat talks of other inputs, which now count twice; give their folder instead: %s"
        _log.warning(message, _some_names(repeats))
    return files


def note_output(output: PathLike, inputs: Inputs) -> None:
    """Keep later runs from reading a finished file of text with the input folder that it lies in."""
    note_if_among(output, [os.fspath(path) for path in listed(inputs) if os.path.isdir(path)])


def paths_of(files: Iterable[InputFile]) -> list[str]:
    return [file.path for file in files]


def first_and_count(paths: Sequence[str]) -> str:
    """Several files, as a message names them.

    >>> first_and_count(["a.txt", "b.txt", "c.txt"])
    'a.txt (and 2 more)'
    """
    if len(paths) == 1:
        return paths[0]
    return f"{paths[0]} (and {len(paths) - 1} more)"


def warn_of_notes(files: Sequence[InputFile]) -> None:
    """Once for each kind of note, however many files have it."""
    paths_by_note: dict[str, list[str]] = {}
    for file in files:
        for note in file.notes:
            paths_by_note.setdefault(note, []).append(file.path)
    for note, paths in paths_by_note.items():
        _log.warning("%s: %s", first_and_count(paths), note)


def announce_formats(formats: Sequence[str]) -> None:
    files = "1 file" if len(formats) == 1 else f"{len(formats):,} files"
    kinds = ", ".join(f"{count:,} {name}" for name, count in Counter(formats).most_common())
    announce(f"Read {files}: {kinds}")
