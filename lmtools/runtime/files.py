"""Writing outputs so that a failure leaves the earlier file whole."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from lmtools.errors import LmtoolsError
from lmtools.runtime.leftovers import DRAFT_SUFFIX, draft_in

PathLike = str | os.PathLike[str]
STANDARD_STREAM = "-"


def is_stream(path: PathLike) -> bool:
    """Standard output, a pipe or a device: something that cannot be replaced by a rename."""
    if os.fspath(path) == STANDARD_STREAM:
        return True
    target = Path(path)
    return target.exists() and not target.is_file() and not target.is_dir()


def check_output(output: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, an output that is a folder or one of the inputs."""
    if is_stream(output):
        return
    target = Path(output)
    if target.is_dir():
        raise LmtoolsError(f"{target}: is a folder; give a file name as the output")
    for path in inputs:
        if path is not None and target.exists() and os.path.exists(path) and target.samefile(path):
            raise LmtoolsError(f"{target}: is also an input; choose another output")


@contextmanager
def atomic_output(path: PathLike) -> Iterator[BinaryIO]:
    """Open `path` for writing. It appears, complete, only if the block ends without an error."""
    if os.fspath(path) == STANDARD_STREAM:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if is_stream(path):
        with open(path, "wb") as device:
            yield device
        return
    target = Path(path).resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft_in(target.parent) as (draft, stream):
            yield stream
            stream.close()
            os.replace(draft, target)
    except OSError as error:
        if error.filename is None or str(error.filename).endswith(DRAFT_SUFFIX):
            error.filename = os.fspath(path)
        raise


def write_text(path: PathLike, text: str, encoding: str = "utf-8") -> None:
    """Write a whole file at once."""
    with atomic_output(path) as stream:
        stream.write(text.encode(encoding))
