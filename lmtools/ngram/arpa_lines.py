"""Parsing the lines of one ARPA section into arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmtools.corpus.text_file import Block
from lmtools.errors import input_error
from lmtools.morphology.interning import FIELD_ENDS, are_equal, find_slot, padded, scan_word
from lmtools.ngram.model import Ngrams
from lmtools.runtime.native import WIDE, Array, inlined, kernel

# What `notes` counts: ways in which lines depart from the strict form.
NOTES = 4
SPACES_FOR_TABS, WITH_BACKOFF, LONG_LINES, BLANK_LINES = range(NOTES)
JULIUS_LINE_BYTES = 800

_BAD_NUMBER, _TOO_FEW_WORDS, _UNLISTED_WORD, _TOO_MANY_FIELDS = range(1, 5)
_FAULTS = {
    _BAD_NUMBER: "a log probability, {order} word(s) and perhaps a back-off weight should stand here",
    _TOO_FEW_WORDS: "a {order}-gram needs {order} word(s)",
    _UNLISTED_WORD: "a word of this {order}-gram is not among the 1-grams",
    _TOO_MANY_FIELDS: "there are too many fields for a {order}-gram",
}
_TAB, _LINE_END, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _NINE, _E, _I, _N, _F = b"\t\n +-.09einf"
_LOWER_CASE = 0x20
_MAX_EXPONENT = 60
_POWERS = 10.0 ** np.arange(-_MAX_EXPONENT, _MAX_EXPONENT + 1)


class _Fields(NamedTuple):
    """What the parser fills in, a row for each line that is not blank. Values are logs, and a missing weight is 0.

    1-grams have no ids yet, so `spans` (rows or 0, 2) gets where each starts and ends, in place of `words`.
    `notes` (NOTES,) counts the lines that depart from the strict form in each way.
    """

    words: Array
    probabilities: Array
    backoffs: Array
    spans: Array
    notes: Array


@inlined
def _is_blank(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _TAB)


@inlined
def _number(data: Array, at: int) -> tuple[float, int]:
    """The decimal number or infinity at this place in `data` (bytes,), and where it ends; NaN if it is neither."""
    sign = -1.0 if data[at] == _MINUS else 1.0
    if data[at] == _MINUS or data[at] == _PLUS:
        at += 1
    if data[at] | _LOWER_CASE == _I and data[at + 1] | _LOWER_CASE == _N and data[at + 2] | _LOWER_CASE == _F:
        while data[at] > _SPACE:
            at += 1
        return sign * np.inf, at

    mantissa = exponent = 0
    has_digits = after_point = False
    while True:
        digit = int(np.int64(data[np.uint64(at)])) - _ZERO
        if not 0 <= digit <= 9:
            if after_point or digit != _POINT - _ZERO:
                break
            after_point = True
        elif mantissa < 10**17:
            mantissa = mantissa * 10 + digit
            has_digits = True
            exponent -= after_point
        else:
            # The mantissa has no room for this digit, so only its place counts.
            exponent += not after_point
        at += 1

    if data[at] | _LOWER_CASE == _E:
        at += 1
        direction = -1 if data[at] == _MINUS else 1
        if data[at] == _MINUS or data[at] == _PLUS:
            at += 1
        has_digits &= _ZERO <= data[at] <= _NINE
        written = 0
        while _ZERO <= data[at] <= _NINE:
            written = min(written * 10 + data[at] - _ZERO, 1000)
            at += 1
        exponent += direction * written

    if not has_digits or not (_is_blank(data[at]) or data[at] == _LINE_END):
        return np.nan, at
    exponent = min(max(exponent, -_MAX_EXPONENT), _MAX_EXPONENT)
    return sign * mantissa * _POWERS[exponent + _MAX_EXPONENT], at


@inlined
def _skip_blanks(data: Array, at: int) -> int:
    while _is_blank(data[np.uint64(at)]):
        at += 1
    return at


@kernel
def _parse(data: Array, slots: Array, pool: Array, fields: _Fields) -> tuple[int, int, int]:
    """Fill `fields` from the whole lines in `data` (bytes,). `slots` and `pool` are the words' `string_table`.

    Returns the number of rows read, a fault or 0, and the offset of the faulty line.
    """
    words, probabilities, backoffs, spans, notes = fields
    row = at = last_context_start = context_length = 0
    while at < len(data) - WIDE:
        line = at
        at = _skip_blanks(data, at)
        if data[at] == _LINE_END:
            notes[BLANK_LINES] += 1
            at += 1
            continue
        value, at = _number(data, at)
        if np.isnan(value):
            return row, _BAD_NUMBER, line
        probabilities[row] = value
        backoffs[row] = 0
        spaced = data[at] != _TAB
        # In a sorted file, most lines have the context of the line before, whose words need no second look-up.
        first_column, context_start = 0, at
        is_inside = 0 < context_length < len(data) - WIDE - at
        if is_inside and are_equal(data, last_context_start, data, at, context_length):
            first_column = words.shape[1] - 1
            for column in range(first_column):
                words[row, column] = words[row - 1, column]
            at += context_length
        for column in range(first_column, words.shape[1]):
            start = _skip_blanks(data, at)
            last_context_start, context_length = context_start, start - context_start
            at, state = scan_word(data, start, FIELD_ENDS)
            if at == start:
                return row, _TOO_FEW_WORDS, line
            if len(spans):
                spans[row, 0], spans[row, 1] = start, at
                continue
            word = slots[find_slot(slots, pool, data, start, at, state), 0]
            if word == 0:
                return row, _UNLISTED_WORD, line
            words[row, column] = word - 1
        spaced |= data[at] == _SPACE
        at = _skip_blanks(data, at)
        if data[at] != _LINE_END:
            value, at = _number(data, at)
            at = _skip_blanks(data, at)
            if np.isnan(value) or data[at] != _LINE_END:
                return row, _TOO_MANY_FIELDS, line
            backoffs[row] = value
            notes[WITH_BACKOFF] += 1
        notes[SPACES_FOR_TABS] += spaced
        notes[LONG_LINES] += at - line >= JULIUS_LINE_BYTES
        at += 1
        row += 1
    return row, 0, 0


@dataclass(frozen=True)
class ParsedLines:
    """The n-grams of one block. For 1-grams, `spellings` has the words, and `ngrams.words` is left unset."""

    ngrams: Ngrams
    spellings: list[str]
    notes: Array


def parse_lines(block: Block, order: int, slots: Array, pool: Array) -> ParsedLines:
    """Parse a block of n-grams. `slots` and `pool` are the `string_table` of the vocabulary."""
    data = padded(block.data)
    # A line of this order takes at least this many bytes, which bounds what a bad file can make us allocate.
    shortest_line = 2 * order + 2
    capacity = min(block.line_count, len(data) // shortest_line + 1)
    fields = _Fields(
        words=np.empty((capacity, order), np.uint32),
        probabilities=np.empty(capacity, np.float32),
        backoffs=np.empty(capacity, np.float32),
        spans=np.empty((capacity if order == 1 else 0, 2), np.int64),
        notes=np.zeros(NOTES, np.int64),
    )
    rows, fault, offset = _parse(data, slots, pool, fields)
    if fault or order == 1:
        block.text()  # Names the line of any byte that is not UTF-8.
    if fault:
        line = block.data[offset : block.data.index(b"\n", offset)].decode()[:60]
        message = f"{_FAULTS[fault].format(order=order)}: {line!r}; mend the line, or get the file again"
        raise input_error(block.path, block.line_at(offset), message)
    spellings = [block.data[start:end].decode() for start, end in fields.spans[:rows].tolist()]
    ngrams = Ngrams(fields.words, fields.probabilities, fields.backoffs)
    return ParsedLines(ngrams[:rows], spellings, fields.notes)
