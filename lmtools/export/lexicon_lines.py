"""One line of a lexicon: a word, perhaps a probability, and kana or phones. It may be in Julius's form."""

import re
from typing import NamedTuple

from lmtools.export.phone_sets import Phones

_NUMBER = re.compile(r"[0-9]*\.?[0-9]+(?:[eE]-?[0-9]{1,2})?")
_JULIUS_OUTPUT = re.compile(r"\[.*\]")
_JULIUS_LOG = re.compile(r"@(-[0-9]{1,2}(?:\.[0-9]*)?|0(?:\.0*)?)")
_POSITION = re.compile("(?<=.)_[BIES]$")


class LexiconLine(NamedTuple):
    """`sounds` are the fields of kana or phones, without the phones' positions. They are not yet checked."""

    word: str
    weight: float
    sounds: Phones


def parse_line(line: str) -> LexiconLine | None:
    """The parts of a line, or None if it is empty. Julius's `[output]` field is skipped.

    >>> parse_line("方+名詞 @-1 カタ [方] k_B a_I t_I a_E")
    LexiconLine(word='方+名詞', weight=0.1, sounds=('k', 'a', 't', 'a'))
    """
    fields = [field for field in line.split() if not _JULIUS_OUTPUT.fullmatch(field)]
    if not fields:
        return None
    word, *rest = fields
    weight = 1.0
    if rest and _NUMBER.fullmatch(rest[0]):
        weight = float(rest.pop(0))
    elif rest and _JULIUS_LOG.fullmatch(rest[0]):
        # The logarithm is followed by a name for the reading, which Julius never pronounces.
        weight = 10 ** float(rest[0].removeprefix("@"))
        rest = rest[2:]
    return LexiconLine(word, weight, tuple(_POSITION.sub("", field) for field in rest))
