"""`score`."""

import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

import lmtools
from lmtools.cli.options import MACHINE, READING, SCORING_HELP, Json, Model, Texts, with_settings
from lmtools.cli.printing import show, table
from lmtools.settings import Settings

if TYPE_CHECKING:
    from lmtools.api.score import SentenceScore

_Row = tuple[object, ...]


def _line_rows(sentences: Sequence["SentenceScore"], decimals: int) -> Iterator[_Row]:
    yield "file", "line", "log10", "perplexity", "words", "oov", "text"
    for each in sentences:
        yield (
            each.file,
            each.line,
            f"{each.log10:.{decimals}f}",
            f"{each.perplexity:.2f}",
            each.words,
            each.oov,
            each.text,
        )


def _word_rows(sentences: Sequence["SentenceScore"], decimals: int) -> Iterator[_Row]:
    yield "file", "line", "log10", "order", "oov", "word"
    for sentence in sentences:
        for each in sentence.scores or ():
            yield (
                sentence.file,
                sentence.line,
                f"{each.log10:.{decimals}f}",
                each.order,
                int(each.oov),
                each.word,
            )


def _as_table(rows: list[_Row]) -> str:
    """The text stands last and is not padded, since lines differ so much in length. One file needs no name."""
    first = 0 if len({row[0] for row in rows[1:]}) > 1 else 1
    figures = table([row[first:-1] for row in rows], left=1 - first).split("\n")
    return "\n".join(f"{line}  {row[-1]}".rstrip() for line, row in zip(figures, rows, strict=True))


def _as_tsv(rows: list[_Row]) -> str:
    """Only a file's name can hold a tab or a line end."""
    names = {row[0]: str(row[0]).replace("\t", "\\t").replace("\n", "\\n") for row in rows}
    return "\n".join("\t".join([names[row[0]], *map(str, row[1:])]) for row in rows)


@with_settings(*READING, *MACHINE, **SCORING_HELP)
def score(
    language_model: Model,
    texts: Texts,
    settings: Settings,
    words: Annotated[
        bool,
        typer.Option("--words", help="Each word's score, the order that matched, and whether it is unknown."),
    ] = False,
    as_json: Json = False,
) -> None:
    """Score each line: a table on a terminal, and TSV in a pipe."""
    result = lmtools.score(language_model, texts, settings, words=words)
    rows_of = _word_rows if words else _line_rows
    if as_json:
        show(result, as_json, "")
    elif sys.stdout.isatty():
        print(_as_table(list(rows_of(result.sentences, decimals=2))))
    else:
        print(_as_tsv(list(rows_of(result.sentences, decimals=6))))
