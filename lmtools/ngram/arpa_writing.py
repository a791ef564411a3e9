"""Writing ARPA in the one form that Julius, Kaldi and KenLM all read; see docs/reference/files.md."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from lmtools.ngram.checksum import Checksum
from lmtools.ngram.model import LOG_ZERO, BackoffModel, Ngrams
from lmtools.runtime.files import write_pieces
from lmtools.runtime.native import WIDE, Array, inlined, kernel, wide_view
from lmtools.runtime.sources import Output

_DECIMALS = 7
_SCALE = 10**_DECIMALS
_MAX_NUMBER_BYTES = 4 + _DECIMALS
_SPARE_BYTES = 2 * WIDE
# Eight bytes for each number under 10,000, starting with its four digits.
_DIGITS = np.array([b"%04d" % number for number in range(10_000)], "S8").view(np.uint64)
_TAB, _LINE_END, _SPACE, _MINUS, _POINT, _ZERO = b"\t\n -.0"


@dataclass(frozen=True)
class Spellings:
    """The vocabulary as bytes: word k and a space are `pool[starts[k] : starts[k + 1]]`. Padding ends the pool."""

    pool: Array
    starts: Array

    @classmethod
    def of(cls, vocabulary: Sequence[str], encoding: str = "utf-8") -> "Spellings":
        text = " ".join([*vocabulary, ""])
        pool = np.frombuffer(text.encode(encoding) + bytes(_SPARE_BYTES), np.uint8).copy()
        ends = np.flatnonzero(pool == _SPACE) + 1
        return cls(pool, np.append(0, ends))


@inlined
def _put_number(text: Array, wide: Array, at: int, value: float) -> int:
    """Write a number with up to seven decimals into `text` (bytes,) at `at`, and return where it ends.

    `wide` is the `wide_view` of `text`, through which four digits are written at once.
    """
    scaled = np.uint64(min(abs(value), -LOG_ZERO) * _SCALE + 0.5)
    text[at] = _MINUS
    at += int(value < 0 and scaled > 0)
    whole = scaled // np.uint64(_SCALE)
    fraction = scaled % np.uint64(_SCALE)
    ten = np.uint64(10)
    if whole >= ten:
        text[at] = _ZERO + whole // ten
        at += 1
    text[at] = _ZERO + whole % ten
    if not fraction:
        return at + 1
    # The first of these eight digits is a zero, which the point replaces.
    wide[at + 1] = _DIGITS[fraction // np.uint64(10_000)]
    wide[at + 5] = _DIGITS[fraction % np.uint64(10_000)]
    text[at + 1] = _POINT
    at += 2 + _DECIMALS
    while text[at - 1] == _ZERO:
        at -= 1
    return at


@kernel
def _word_bytes(words: Array, starts: Array) -> int:
    """The bytes that `words` (rows, order) take, by the `starts` of their `Spellings`."""
    total = 0
    for row in range(len(words)):
        for column in range(words.shape[1]):
            total += starts[words[row, column] + 1] - starts[words[row, column]]
    return total


@kernel
def _put_lines(
    words: Array, probabilities: Array, backoffs: Array, pool: Array, starts: Array, text: Array, wide: Array
) -> int:
    """Write a line for each row of `words` (rows, order) into `text` (bytes,), and return the bytes used.

    The logs are (rows,), but `backoffs` may be empty. `pool` and `starts` are those of `Spellings`.
    `pool` and `wide`, for `text`, are `wide_view`s, so bytes past a field's end are overwritten.
    """
    at = 0
    for row in range(len(words)):
        at = _put_number(text, wide, at, min(probabilities[row], 0.0))
        text[at] = _TAB
        at += 1
        for column in range(words.shape[1]):
            start = starts[words[row, column]]
            length = starts[words[row, column] + 1] - start
            # Always copy at least 16 bytes, which holds nearly every word, so the loop's length is predictable.
            for offset in range(0, max(length, 2 * WIDE), WIDE):
                wide[np.uint64(at + offset)] = pool[np.uint64(start + offset)]
            at += length
        if len(backoffs):
            text[at - 1] = _TAB
            at = _put_number(text, wide, at, backoffs[row]) + 1
        text[at - 1] = _LINE_END
    return at


def format_ngrams(ngrams: Ngrams, spellings: Spellings, is_top: bool) -> bytes:
    """The ARPA lines of some n-grams. Values are clipped to ±99, so that all are finite."""
    words = np.ascontiguousarray(ngrams.words)
    probabilities = np.ascontiguousarray(ngrams.log_probabilities, np.float64)
    backoffs = np.empty(0) if is_top else np.ascontiguousarray(ngrams.log_backoffs, np.float64)
    number_bytes = len(words) * 2 * (_MAX_NUMBER_BYTES + 1)
    text = np.empty(_word_bytes(words, spellings.starts) + number_bytes + _SPARE_BYTES, np.uint8)
    pool = wide_view(spellings.pool)
    length = _put_lines(words, probabilities, backoffs, pool, spellings.starts, text, wide_view(text))
    return text[:length].tobytes()


def as_written(logs: Array) -> Array:
    """The float32 values that a reader gets for these logs, once they are in an ARPA file."""
    scaled = np.floor(np.minimum(np.abs(logs), -LOG_ZERO) * _SCALE + 0.5)
    # Adding zero turns -0.0 into the 0 that is written.
    return np.asarray(np.copysign(scaled / _SCALE, logs) + 0.0, np.float32)


def _text(sizes: Sequence[int], section: Callable[[int], Iterable[bytes]]) -> Iterator[bytes]:
    header = "".join(f"ngram {order}={size}\n" for order, size in enumerate(sizes, 1))
    yield f"\\data\\\n{header}".encode()
    for order in range(1, len(sizes) + 1):
        yield f"\n\\{order}-grams:\n".encode()
        yield from section(order)
    yield b"\n\\end\\\n"


def write_sections(path: Output, sizes: Sequence[int], section: Callable[[int], Iterable[bytes]]) -> str:
    """Write an ARPA file with `sizes` n-grams of each order, and return its checksum.

    `section(n)` gives the lines of order n in pieces.
    """
    checksum = Checksum()
    write_pieces(path, checksum.watching(_text(sizes, section)))
    return str(checksum)


def write_arpa(model: BackoffModel, path: Output, encoding: str = "utf-8") -> str:
    """Write a `well_formed` model, compressed if the path's suffix says so. Returns its checksum."""
    spellings = Spellings.of(model.vocabulary, encoding)

    def section(order: int) -> Iterable[bytes]:
        lines = partial(format_ngrams, spellings=spellings, is_top=order == model.order)
        return model.orders[order - 1].map_parts(lines)

    return write_sections(path, list(map(len, model.orders)), section)
