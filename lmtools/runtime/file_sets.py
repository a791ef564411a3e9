"""Several outputs in one folder, as of an export or a report, with a list that tells them from the user's files."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from lmtools.runtime.files import check_output, replaced_together, write_text
from lmtools.runtime.sources import Input, PathLike

FILE_LIST = "lmtools-files.json"
_KIND = "file list"
_FORMAT_VERSION = 1


def listed_files(file_list: Path) -> list[Path]:
    """The path of a file list, followed by the files that it names. Empty if lmtools did not write it."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        stored = json.loads(file_list.read_bytes())
        if stored["kind"] == _KIND:
            return [file_list, *(file_list.parent / name for name in stored["files"])]
    return []


def check_set(folder: PathLike, names: Iterable[str], inputs: Sequence[Input | None]) -> None:
    for name in (*names, FILE_LIST):
        check_output(Path(folder, name), inputs)


@contextmanager
def writing_set(folder: PathLike, names: Iterable[str]) -> Iterator[None]:
    """Make the files that the block writes replace any earlier ones together, and add them to the file list."""
    file_list = Path(folder, FILE_LIST)
    paths = [Path(folder, name) for name in names]
    with replaced_together([*paths, file_list]):
        yield
        # One folder may hold several exports.
        earlier = [
            path for path in listed_files(file_list)[1:] if path.exists() and file_list.parent in path.parents
        ]
        listed = sorted({path.relative_to(folder).as_posix() for path in (*earlier, *paths)})
        write_text(
            file_list, json.dumps({"kind": _KIND, "format_version": _FORMAT_VERSION, "files": listed}) + "\n"
        )
