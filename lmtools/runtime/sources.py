"""Where input comes from and output goes: a path, bytes in memory, a model that is loaded, or an open stream.

Only a path is an `os.PathLike`, so code that forgets one of the others fails the type check.
"""

import codecs
import functools
import inspect
import io
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import IO, Any, BinaryIO, ParamSpec, TypeVar, cast

from lmtools.errors import UsageError

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_OUTPUTS = ("output", "alignment", "changes")


PathLike = str | os.PathLike[str]


def _is_binary(file: object) -> bool:
    if isinstance(file, codecs.StreamReader | codecs.StreamWriter | codecs.StreamReaderWriter):
        return False
    return isinstance(file, io.BufferedIOBase | io.RawIOBase) or "b" in str(getattr(file, "mode", ""))


def _encoded(text: str | Iterable[str]) -> bytes:
    buffer = io.BytesIO()
    for line in [text] if isinstance(text, str) or not isinstance(text, Iterable) else text:
        if not isinstance(line, str):
            raise UsageError(f"Text takes a string or lines, and found {type(line).__name__}")
        buffer.write(line.removesuffix("\n").encode(errors="surrogatepass") + b"\n")
    return buffer.getvalue()


class Text:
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
        name = getattr(text, "name", None)
        self._name = name if isinstance(name, str) and name else "<text>"
        # The bytes of a binary file may be in any encoding.
        self._encoding = None if _is_binary(text) else "utf-8"
        self._content = _encoded(text) if self._encoding else cast(IO[bytes], text).read()

    def __str__(self) -> str:
        return self._name


class Loaded:
    """A model's file with what has been read from it, so that it need not be read again."""

    def __init__(self, source: "Input", model: object) -> None:
        self._source: PathLike | Text = _unloaded(source)
        self._model = model

    def __str__(self) -> str:
        return name_of(self._source)


@dataclass(frozen=True)
class Sink:
    """An open file that takes an output."""

    stream: BinaryIO

    def __str__(self) -> str:
        return "<stream>"


Input = PathLike | Text | Loaded
Output = PathLike | Sink
# For `isinstance`, to tell one input from a list of them.
ONE_INPUT = (str, os.PathLike, Text, Loaded)


def _unloaded(source: Input) -> PathLike | Text:
    return source._source if isinstance(source, Loaded) else source


def loaded_model(source: Input) -> object | None:
    return source._model if isinstance(source, Loaded) else None


def known_encoding(source: Input) -> str | None:
    """The encoding of text that was given as a string, which no flag can overrule."""
    source = _unloaded(source)
    return source._encoding if isinstance(source, Text) else None


def name_of(place: Input | Output) -> str:
    """The name of an input or output for messages. To open it, use `path_of`."""
    return str(place) if isinstance(place, Text | Loaded | Sink) else os.fspath(place)


def path_of(place: Input | Output) -> str | None:
    """The path of an input or output, or None if it is in memory or an open stream."""
    place = place if isinstance(place, Sink) else _unloaded(place)
    return None if isinstance(place, Text | Sink) else os.fspath(place)


def required_path(source: Input, what: str) -> str:
    """The path of an input that cannot be read from memory. Raises UsageError, naming it `what`, if it has none."""
    path = path_of(source)
    if path is None:
        raise UsageError(f"{what} must be given by its path, not as Text or an open file")
    return path


def is_folder(place: Input | Output) -> bool:
    return os.path.isdir(path_of(place) or "")


def is_file(place: Input | Output) -> bool:
    return os.path.isfile(path_of(place) or "")


def open_input(source: Input) -> io.BufferedReader:
    source = _unloaded(source)
    return io.BufferedReader(io.BytesIO(source._content)) if isinstance(source, Text) else open(source, "rb")


class _Decoding(io.RawIOBase):
    """A binary stream that decodes what is written to it as UTF-8, and passes that to a text stream."""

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
    return Sink(cast(BinaryIO, value if _is_binary(value) else _Decoding(value)))


def takes_streams(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Let a public function take open files for its inputs, and for its outputs."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def with_streams(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
        bound = signature.bind(*arguments, **keywords)
        for name, value in bound.arguments.items():
            if name == "folder" and not isinstance(value, str | os.PathLike):
                raise UsageError("several files are written, so `folder` must be a path")
            bound.arguments[name] = _as_output(value) if name in _OUTPUTS else as_input(value)
        return function(*bound.args, **bound.kwargs)

    return with_streams
