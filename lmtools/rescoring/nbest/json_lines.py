"""JSON Lines: a hypothesis to a line, best first. docs/duration.md gives the keys."""

import math
from typing import Any

from lmtools.corpus.json_values import json_objects
from lmtools.corpus.source import Source
from lmtools.rescoring.nbest.hypothesis import NO_WORD, Hypothesis, NBest


def _number(value: Any, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e15:
        raise ValueError(f"`{key}` holds {str(value)[:30]!r} where a number should stand")
    return float(value)


def _rows(record: dict[str, Any], key: str, widths: tuple[int, ...], form: str) -> list[list[Any]]:
    rows = record.get(key) or []
    if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) in widths for row in rows):
        raise ValueError(f"`{key}` should be a list of {form}")
    return rows


def _hypothesis(record: dict[str, Any]) -> Hypothesis:
    words = record.get("words")
    if not isinstance(words, list) or not all(isinstance(w, str) and w.split() == [w] for w in words):
        raise ValueError("`words` should be a list of words without spaces")
    "".join(words).encode()  # Refuses half a surrogate pair, which could not be written out.
    phones = _rows(record, "phones", (3, 4), "[phone, start, end] or [phone, start, end, word number]")
    durations = [_number(row[2], "phones") - _number(row[1], "phones") for row in phones]
    numbers = [math.floor(_number(row[3], "phones")) if len(row) == 4 else NO_WORD for row in phones]
    if min(durations, default=0) < 0 or not all(NO_WORD <= number < len(words) for number in numbers):
        raise ValueError("a phone ends before it starts, or names a word that is not there")
    scored = _rows(record, "word_scores", (3,), "[start, end, acoustic score]")
    if len(scored) not in (0, len(words)):
        raise ValueError("`word_scores` should have an entry for each word")
    acoustic, language = (
        None if record.get(k) is None else _number(record[k], k) for k in ("acoustic", "language")
    )
    key = "word_scores"
    word_scores = [
        (_number(start, key), _number(end, key), _number(score, key)) for start, end, score in scored
    ]
    return Hypothesis(
        words, acoustic, language, [str(row[0]) for row in phones], durations, numbers, word_scores
    )


def read_json_nbest(source: Source) -> NBest:
    nbest: NBest = {}
    for line, record in json_objects(source):
        try:
            if (
                not isinstance(name := record.get("utt"), str)
                or name.split() != [name]
                or not name.isprintable()
            ):
                raise ValueError("`utt` should be the utterance's id, without spaces")
            nbest.setdefault(name, []).append(_hypothesis(record))
        except ValueError as error:
            raise source.error(line, str(error)) from None
    return nbest
