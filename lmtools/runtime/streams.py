"""Text in memory and open files, where a path is expected.

They travel as a `Standin`: a name for messages, which is a `str` as any path is, and carries what it stands for.
"""

import codecs
import functools
import inspect
import io
import os
from collections.abc import Callable, Iterable
from typing import IO, Any, BinaryIO, ParamSpec, TypeVar, cast

from lmtools.errors import UsageError

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


class Standin(str):
    """`content` is an input's bytes, `sink` takes an output's, and `loaded` is what was already made of a file."""

    content: bytes | None = None
    encoding: str | None = None
    sink: BinaryIO | None = None
    loaded: Any = None


def behind(path: str | os.PathLike[str]) -> Standin:
    """What a path carries: nothing, if it is an ordinary one."""
    name = os.fspath(path)
    return name if isinstance(name, Standin) else Standin(name)


def open_input(path: str | os.PathLike[str]) -> io.BufferedReader:
    content = behind(path).content
    return open(path, "rb") if content is None else io.BufferedReader(io.BytesIO(content))


def _name_of(file: object, otherwise: str) -> Standin:
    name = getattr(file, "name", None)
    return Standin(name if isinstance(name, str) and name else otherwise)


def _is_binary(file: object) -> bool:
    if isinstance(file, codecs.StreamReader | codecs.StreamWriter | codecs.StreamReaderWriter):
        return False
    return isinstance(file, io.BufferedIOBase | io.RawIOBase) or "b" in str(getattr(file, "mode", ""))


class Text(os.PathLike[str]):
    """Text that serves wherever an input's path does. Its format is detected as a file's is.

    Args:
        text: A string, or lines with or without their line ends, such as those of an open file. They are read now.

    Raises:
        UsageError: A line is not a string.

    Example:
        >>> import lmtools
        >>> lmtools.inspect(lmtools.Text(["犬が走る。", "猫が寝る。"])).words
        6
    """

    def __init__(self, text: str | Iterable[str]) -> None:
        self._name = _name_of(text, "<text>")
        if _is_binary(text):
            self._name.content = cast(IO[bytes], text).read()
            return
        buffer = io.BytesIO()
        for line in [text] if isinstance(text, str) or not isinstance(text, Iterable) else text:
            if not isinstance(line, str):
                raise UsageError(f"Text takes a string or lines, and found {type(line).__name__}")
            buffer.write(line.removesuffix("\n").encode(errors="surrogatepass") + b"\n")
        self._name.content = buffer.getvalue()
        self._name.encoding = "utf-8"

    def __fspath__(self) -> str:
        return self._name

    def __str__(self) -> str:
        return str(self._name)


class _Decoding(io.RawIOBase):
    """Gives a text stream the bytes that are written."""

    def __init__(self, stream: IO[str]) -> None:
        self._stream = stream
        self._decoder = codecs.getincrementaldecoder("utf-8")()

    def write(self, data: Any) -> int:
        try:
            self._stream.write(self._decoder.decode(data))
        except UnicodeDecodeError:
            raise UsageError("this output is not text; give a path, or a binary stream") from None
        return len(data)


def as_input(value: Any) -> Any:
    if isinstance(value, list | tuple) and any(hasattr(item, "read") for item in value):
        return list(map(as_input, value))
    return Text(value) if hasattr(value, "read") else value


def _as_output(value: Any) -> Any:
    if isinstance(value, Text):
        raise UsageError("Text is an input; for an output in memory, give an io.StringIO")
    if not hasattr(value, "write"):
        return value
    name = Standin("<stream>")
    name.sink = cast(BinaryIO, value if _is_binary(value) else _Decoding(value))
    return name


def takes_streams(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Let a public function take open files for its inputs, and for its `output`."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def with_standins(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
        bound = signature.bind(*arguments, **keywords)
        for name, value in bound.arguments.items():
            if name == "folder" and not isinstance(value, str | os.PathLike):
                raise UsageError("several files are written, so `folder` must be a path")
            bound.arguments[name] = _as_output(value) if name == "output" else as_input(value)
        return function(*bound.args, **bound.kwargs)

    return with_standins
