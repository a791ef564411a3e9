"""The lists of words that `--vocab` and `--closed-vocab` take."""

import re
from collections.abc import Iterator
from itertools import dropwhile, takewhile

from lmtools.corpus.text_file import TextFile
from lmtools.runtime.sources import Input

# An unusual white space character is a word if it stands alone between spaces or tabs, as in the tokens format.
_FIELD = re.compile(r"\S+|(?<![^ \t])[^ \t\u3000](?![^ \t])")
_NUMBER = re.compile(r"-?[0-9.]+(?:e[-+]?[0-9]+)?")
_UNIGRAMS = "\\1-grams:"


def is_arpa(file: TextFile) -> bool:
    return "\\data\\" in file.head.split() and _UNIGRAMS in file.head


def read_word_list(path: Input) -> list[str]:
    """The words of an ARPA model, or else the first field of each line, so that a lexicon will do.

    In a frequency list as `uniq -c` prints it, the words are the second field.
    """
    with TextFile(path) as file:
        lines: Iterator[str] = (line for _, line in file.lines())
        if is_arpa(file):
            lines = dropwhile(lambda line: line.strip() != _UNIGRAMS, lines)
            next(lines)
            lines = takewhile(lambda line: not line.startswith("\\"), lines)
        rows = list(filter(None, map(_FIELD.findall, lines)))
        if not rows:
            raise file.error(None, "the vocabulary is empty; list a word on each line")
    are_numbered = all(len(row) > 1 and (_NUMBER.fullmatch(row[0]) or row[0] == "-inf") for row in rows)
    return [row[1] if are_numbered else row[0] for row in rows]
