"""The files that the user names, and what reading them has shown."""

import logging
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from lmtools.corpus.dropped import Dropped
from lmtools.errors import UsageError, input_error
from lmtools.inputs.folders import Folder, Reason, some_names
from lmtools.inputs.own_outputs import register_if_inside
from lmtools.inputs.talks import duplicate_talks
from lmtools.runtime.files import STANDARD_STREAM, identity
from lmtools.runtime.progress import announce
from lmtools.runtime.sources import ONE_INPUT, Input, Output, is_folder, name_of, path_of

Inputs = Input | Sequence[Input]
MAX_WEIGHT = 10**6
# With more inputs than this, none is numbered: each would need its own shards, and its own trials of a weight.
MAX_NUMBERED_INPUTS = 8
_log = logging.getLogger(__name__)


@dataclass
class InputFile:
    """An input file. Reading it fills in what was detected. Files of one `input_number` share a tuned weight."""

    source: Input
    weight: float = 1.0
    format: str = ""
    encoding: str = ""
    dropped: Dropped = field(default_factory=Dropped)
    notes: list[str] = field(default_factory=list)
    input_number: int = 0
    is_spoken: bool = False
    # The number of passages read, or of lines in the tokens format.
    units: int = 0
    # The folder that it was found in, or None if the user named the file itself.
    folder: Folder | None = None
    # Why it was not read after all, if its content turned out not to be prose, or to be a repeat.
    passed_over: Reason | None = None

    @property
    def path(self) -> str:
        """The file's name in messages and descriptions."""
        return name_of(self.source)

    @property
    def printable_path(self) -> str:
        """The name with invalid Unicode escaped, so that it can be written to JSON."""
        return self.path.encode(errors="backslashreplace").decode()

    @property
    def size_on_disk(self) -> int:
        """The file's size in bytes, or 0 for a pipe or text in memory."""
        path = path_of(self.source)
        return os.path.getsize(path) if path and os.path.isfile(path) else 0

    def pass_over(self, reason: Reason) -> None:
        self.format, self.passed_over = "passed over", reason
        self.dropped = Dropped(Counter([reason.kind]))
        self.notes = [f"passed over: {reason.cause}"]

    def describe(self) -> dict[str, object]:
        return {
            "path": self.printable_path,
            "weight": self.weight,
            "format": self.format,
            "encoding": self.encoding,
        }


def as_input_list(inputs: Inputs) -> list[Input]:
    return [inputs] if isinstance(inputs, ONE_INPUT) else list(inputs)


def _files_of(given: Input, *, of_text: bool) -> list[InputFile]:
    if is_folder(given):
        folder = Folder(name_of(given), of_text=of_text)
        return [InputFile(path, folder=folder) for path in folder.kept]
    if path_of(given) != STANDARD_STREAM and not identity(given):
        is_text = "。" in name_of(given) or "\n" in name_of(given)
        hint = "; in Python, give text itself as lmtools.Text(...)" if is_text else ""
        raise input_error(given, None, f"no such file{hint}")
    return [InputFile(given)]


def expand_paths(inputs: Iterable[Input]) -> list[Input]:
    """The inputs, with each folder replaced by the files below it, in order of name. They need not be text."""
    return [file.source for given in inputs for file in _files_of(given, of_text=False)]


def input_files(
    inputs: Inputs, weights: Sequence[float] | None = None, *, tunes_weights: bool = False
) -> list[InputFile]:
    """The files of a path or of several. A folder's weight goes to each file in it, and each talk counts once.

    Inputs are numbered where their weights are given or to be tuned, so that both ways make the same shards.
    """
    paths = as_input_list(inputs)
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
        for file in _files_of(path, of_text=True):
            file.weight, file.input_number = float(weight), place if are_numbered else 0
            files.append(file)
    repeats = duplicate_talks(sorted(set(filter(None, map(path_of, paths)))))
    if repeats:
        message = "these repeat talks of other inputs, which now count twice; give their folder instead: %s"
        _log.warning(message, some_names(repeats))
    return files


def register_output(output: Output, inputs: Inputs) -> None:
    """Record a finished text output that lies in an input folder, so that later runs do not read it as input."""
    register_if_inside(output, [name_of(given) for given in as_input_list(inputs) if is_folder(given)])


def names_of(files: Iterable[InputFile]) -> list[str]:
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
    """Log each distinct note once, however many files have it."""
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
