"""`score`: the log probability of each line of a text, and of each word."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain, islice
from typing import TYPE_CHECKING, Annotated

from lmtools.cli.options import SCORING_HELP, Arpa, Json, Texts, switch, with_settings
from lmtools.cli.printing import table
from lmtools.settings import Settings

if TYPE_CHECKING:
    from lmtools.api.score import SentenceScore

_Row = tuple[object, ...]
_LINE_HEADER = ("file", "line", "log10", "perplexity", "words", "oov", "text")
_WORD_HEADER = ("file", "line", "log10", "order", "oov", "word")
_ROWS_AT_ONCE = 10_000


def _rows(sentences: Iterable["SentenceScore"], decimals: int) -> Iterator[_Row]:
    """A row for each word if the sentences have word scores, and otherwise a row for each sentence."""
    for sentence in sentences:
        # Only a file's name can hold a tab or a line end.
        place = sentence.file.replace("\t", "\\t").replace("\n", "\\n"), sentence.line
        if sentence.scores is None:
            figures = (
                f"{sentence.log10:.{decimals}f}",
                f"{sentence.perplexity:.2f}",
                sentence.words,
                sentence.oov,
            )
            yield *place, *figures, sentence.text
        for each in sentence.scores or ():
            yield *place, f"{each.log10:.{decimals}f}", each.order, int(each.oov), each.word


def _as_tables(header: _Row, rows: Iterator[_Row]) -> Iterator[str]:
    """The rows as aligned tables, a batch at a time.

    The text comes last and is not padded, since its length varies so much. A single file's name is left out.
    """
    files: set[object] = set()
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        files |= {row[0] for row in batch}
        first = 0 if len(files) > 1 else 1
        batch.insert(0, header)
        figures = table([row[first:-1] for row in batch], left=1 - first).split("\n")
        yield from (f"{line}  {row[-1]}".rstrip() for line, row in zip(figures, batch, strict=True))


def _as_json(sentences: Iterator["SentenceScore"]) -> Iterator[str]:
    """The lines of one JSON object, with a sentence on each."""
    before = '{"sentences": ['
    for sentence in sentences:
        yield before + json.dumps(sentence, default=vars, ensure_ascii=False)
        before = ", "
    yield "]}"


@with_settings(**SCORING_HELP)
def score(
    language_model: Arpa,
    texts: Texts,
    settings: Settings,
    words: Annotated[bool, switch("--words", "Print each word's score, matched order and OOV flag.")] = False,
    as_json: Json = False,
) -> None:
    """Print each line's log probability: a table on a terminal, and TSV in a pipe."""
    from lmtools.api.score import scored_lines

    header = _WORD_HEADER if words else _LINE_HEADER
    with closing(scored_lines(language_model, texts, settings, words=words)) as scored:
        # Take the first line now, so that bad input fails before anything is printed.
        sentences = chain([next(scored)], scored)
        if as_json:
            lines = _as_json(sentences)
        elif sys.stdout.isatty():
            lines = _as_tables(header, _rows(sentences, decimals=2))
        else:
            lines = ("\t".join(map(str, row)) for row in chain([header], _rows(sentences, decimals=6)))
        while batch := list(islice(lines, _ROWS_AT_ONCE)):
            print("\n".join(batch))
