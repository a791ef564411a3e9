"""The tokens format to words. Tokens are taken as they are, except for markers and unusual white space."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from lmtools.corpus.formats.tokens import LITERAL_TOKENS
from lmtools.corpus.normalise import normalise
from lmtools.corpus.text_file import Block
from lmtools.errors import LmtoolsError, input_error
from lmtools.morphology.entries import START_ENTRY, UNKNOWN_ENTRY, WITH_POS, Entries, Entry
from lmtools.morphology.interning import intern_tokens
from lmtools.morphology.mecab import words_of
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.words import START, Words
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, EOS, FILLER_POS, FILLER_SUFFIX, RESERVED, SP, UNK, is_filler

_CONTROL = re.compile("[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff]")
# The control characters, and all white space but the space, tab and line end.
_ODD = re.compile("[\x00-\x08\x0b-\x1f\x7f\x85\xa0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\ufeff]")
_WIDE_SPACE = "\u3000"
_UNKNOWN = frozenset((UNK, UNK.upper(), *RESERVED))


def _split(blocks: Sequence[Block]) -> tuple[Array, str]:
    """The id of each token and line end, and the distinct tokens, one to a line."""
    data = b"".join([b"\n", *(block.data for block in blocks)])
    ids, distinct = intern_tokens(data, b" ")
    try:
        text = distinct.decode()
    except UnicodeDecodeError:
        text = "".join(block.text() for block in blocks)  # Raises an error that names the line.
    odd = set(_ODD.findall(text))
    # Wide spaces are too common as whole tokens to be worth a second pass, so `analyse_tokens` drops those.
    if text.count(_WIDE_SPACE) > f"\n{text}".count(f"\n{_WIDE_SPACE}\n"):
        odd.add(_WIDE_SPACE)
    if odd:
        for character in [_WIDE_SPACE, *sorted(odd)]:
            replacement = b" " if character.isspace() else b""
            pattern = re.escape(character.encode())
            if blocks[0].is_literal and character in LITERAL_TOKENS:
                pattern = rb"%b(?:(?<![ \t\n]%b)|(?![ \t\n]))" % (pattern, pattern)
            data = re.sub(pattern, replacement, data)
        ids, distinct = intern_tokens(data, b" ")
        text = distinct.decode()
    return ids, text


def _bad_pause(token: str, blocks: Sequence[Block]) -> LmtoolsError:
    message = f"{token[:40]} is not a pause with a probability; write a number from 0 to 1, as in <sp>:0.35"
    for block in blocks:
        for number, line in enumerate(block.text().split("\n"), block.first_line):
            if token in _CONTROL.sub("", line).split():
                return input_error(block.path, number, message)
    return input_error(blocks[0].path, None, message)


def _pause_probability(token: str, blocks: Sequence[Block]) -> float:
    try:
        probability = 1.0 if token == SP else float(token[len(SP) + 1 :])
    except ValueError:
        raise _bad_pause(token, blocks) from None
    if not 0 <= probability <= 1:
        raise _bad_pause(token, blocks)
    return probability


def _maybe_markers(text: str) -> list[int]:
    """The numbers, from 1, of the lines that start like a marker or end like a filler."""
    data = np.frombuffer(f"\n{text}".encode(), np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    first_bytes = data[ends[:-1] + 1]
    last_bytes = data[ends[1:] - 1]
    like_marker = (first_bytes == ord("<")) | (first_bytes == ord("#"))
    like_filler = last_bytes == ord(FILLER_POS)
    numbers = np.flatnonzero(like_marker | like_filler) + 1
    return list(numbers.tolist())


def analyse_tokens(blocks: Sequence[Block]) -> Words:
    """The words of these blocks. A line end, <s> or </s> starts a document, and <sp> goes into its gap."""
    ids, text = _split(blocks)
    lines = [START_ENTRY.line, *text.split("\n")[:-1]]
    renumber = np.arange(len(lines), dtype=np.int32)
    keep = np.ones(len(lines), bool)
    pauses = np.zeros(len(lines), np.float32)
    if _WIDE_SPACE in text:
        keep[lines.index(_WIDE_SPACE)] = False
        lines[lines.index(_WIDE_SPACE)] = UNKNOWN_ENTRY.line
    for number in _maybe_markers(text):
        token = lines[number]
        if token in (BOS, EOS):
            renumber[number] = START
        elif token == SP or token.startswith(f"{SP}:"):
            keep[number] = False
            pauses[number] = _pause_probability(token, blocks)
        elif token in _UNKNOWN:
            lines[number] = UNKNOWN_ENTRY.line
        elif is_filler(token):
            form = token.removesuffix(FILLER_SUFFIX)
            lines[number] = Entry(form, FILLER_POS, kana_reading(form)).line
    words = Words(
        entries=Entries("\n".join(lines)),
        ids=renumber.take(ids) if (renumber[1:] == START).any() else ids,
        flags=np.zeros(len(ids), np.uint8),
        pauses=pauses.take(ids) if pauses.any() else np.zeros(len(ids), np.float32),
    )
    words, _ = words.keeping(keep.take(ids))
    return words


@lru_cache(maxsize=1 << 17)
def analyse_alone(token: str) -> Entry:
    """A token's POS and reading without its context. If MeCab splits it, the last part gives the POS."""
    with_pos = WITH_POS.fullmatch(token)
    surface = with_pos[1] if with_pos else token
    parts = words_of(normalise(surface))
    if not parts:
        return Entry(surface)
    readings = [part.reading or kana_reading(part.surface) for part in parts]
    pos = token[len(surface) + 1 :] or parts[-1].pos
    return Entry(surface, pos, "".join(readings) if all(readings) else "")


def with_features(words: Words) -> Words:
    """The same words with the POS and readings that the gap model needs, where the input had none."""
    if not words.entries.has_bare_words:
        return words
    entries = [
        entry if entry.pos or entry in (START_ENTRY, UNKNOWN_ENTRY) else analyse_alone(entry.surface)
        for entry in words.entries
    ]
    return replace(words, entries=Entries.of(entries))
