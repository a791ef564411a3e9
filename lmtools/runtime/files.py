"""Writing outputs so that a failure leaves the earlier file whole."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from lmtools.errors import LmtoolsError
from lmtools.runtime.compression import compressor_for
from lmtools.runtime.leftovers import DRAFT_SUFFIX, draft_in
from lmtools.runtime.sources import Input, Output, PathLike, Sink, is_file, is_folder, name_of, path_of
from lmtools.runtime.tasks import thread_map

STANDARD_STREAM = "-"


def is_stream(place: Input | Output) -> bool:
    """Whether it is a standard stream, a pipe, a device or an open file, none of which a rename can replace."""
    path = path_of(place)
    if path is None:
        return isinstance(place, Sink)
    return path == STANDARD_STREAM or (
        os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    )


def identity(place: Input | Output) -> tuple[int, int] | None:
    """A file's device and inode, which are the same under any name, even as standard input. None if it is missing."""
    path = path_of(place)
    if path is None:
        return -1, id(place)
    with suppress(OSError, ValueError):
        status = os.stat(0 if path == STANDARD_STREAM else path)
        return status.st_dev, status.st_ino
    return None


def printable(place: Input | Output) -> str:
    """The name of an input or output, with any bytes that are not UTF-8 escaped."""
    return os.fsencode(name_of(place)).decode(errors="backslashreplace")


def can_read_twice(source: Input) -> bool:
    return path_of(source) is None or is_file(source)


def check_output(output: Output | None, inputs: Iterable[Input | None] = ()) -> None:
    """Refuse, before any work is done, an output that is a folder or one of the inputs."""
    if output is None or is_stream(output):
        return
    if is_folder(output):
        raise LmtoolsError(f"{output}: is a folder; give a file name as the output")
    existing = identity(output)
    if existing and existing in map(identity, filter(None, inputs)):
        raise LmtoolsError(f"{output}: is also an input; choose another output")


@dataclass
class _Group:
    """Outputs that appear together. `drafts` maps targets to finished drafts, which `cleanup` removes on failure."""

    targets: set[Path]
    cleanup: ExitStack
    drafts: dict[Path, Path] = field(default_factory=dict)


_GROUP: ContextVar[_Group | None] = ContextVar("outputs", default=None)


@contextmanager
def replaced_together(paths: Iterable[PathLike]) -> Iterator[None]:
    """Hold back these outputs of the block, and put them all in place when it ends without an error."""
    with ExitStack() as cleanup:
        group = _Group({Path(path).resolve() for path in paths}, cleanup)
        cleanup.callback(_GROUP.reset, _GROUP.set(group))
        yield
        for target, draft in group.drafts.items():
            os.replace(draft, target)


@contextmanager
def atomic_output(path: Output) -> Iterator[BinaryIO]:
    """Open `path` for writing. It appears, complete, only if the block ends without an error."""
    if isinstance(path, Sink) or os.fspath(path) == STANDARD_STREAM:
        sink = path.stream if isinstance(path, Sink) else sys.stdout.buffer
        yield sink
        sink.flush()
        return
    if is_stream(path):
        with open(path, "wb") as device:
            yield device
        return
    target = Path(path).resolve()
    group = _GROUP.get()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as cleanup:
            draft, stream = cleanup.enter_context(draft_in(target.parent))
            yield stream
            stream.close()
            if group and target in group.targets:
                group.drafts[target] = draft
                group.cleanup.push(cleanup.pop_all())
            else:
                os.replace(draft, target)
    except OSError as error:
        if error.filename is None or str(error.filename).endswith(DRAFT_SUFFIX):
            error.filename = os.fspath(path)
        raise


def write_pieces(path: Output, pieces: Iterable[bytes]) -> None:
    """Write a whole file, compressed if its name ends in .gz, .bz2 or .xz."""
    compress = compressor_for(name_of(path))
    with atomic_output(path) as stream:
        stream.writelines(thread_map(compress, pieces) if compress else pieces)


def write_text(path: Output, text: str, encoding: str = "utf-8") -> None:
    write_pieces(path, [text.encode(encoding)])
