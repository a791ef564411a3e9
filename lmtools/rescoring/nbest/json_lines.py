"""JSON Lines: a hypothesis to a line, best first. docs/duration.md gives the keys."""

import math
from typing import Any

from lmtools.corpus.containers.json_values import json_objects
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


def _score(record: dict[str, Any], key: str) -> float | None:
    value = record.get(key)
    return None if value is None else _number(value, key)


def _is_token(value: Any) -> bool:
    return isinstance(value, str) and value.split() == [value]


def _name(record: dict[str, Any]) -> str:
    name: str = record.get("utt", "")
    if not _is_token(name) or not name.isprintable():
        raise ValueError("`utt` should be the utterance's id, without spaces")
    return name


def _words(record: dict[str, Any]) -> list[str]:
    words = record.get("words")
    if not isinstance(words, list) or not all(map(_is_token, words)):
        raise ValueError("`words` should be a list of words without spaces")
    "".join(words).encode()  # Refuses half a surrogate pair, which could not be written out.
    return words


def _word_number(phone: list[Any]) -> int:
    return math.floor(_number(phone[3], "phones")) if len(phone) == 4 else NO_WORD


def _hypothesis(record: dict[str, Any]) -> Hypothesis:
    words = _words(record)
    phones = _rows(record, "phones", (3, 4), "[phone, start, end] or [phone, start, end, word number]")
    durations = [_number(row[2], "phones") - _number(row[1], "phones") for row in phones]
    phone_words = [_word_number(row) for row in phones]
    if min(durations, default=0) < 0 or not all(NO_WORD <= number < len(words) for number in phone_words):
        raise ValueError("a phone ends before it starts, or names a word that is not there")
    key = "word_scores"
    scored = _rows(record, key, (3,), "[start, end, acoustic score]")
    if len(scored) not in (0, len(words)):
        raise ValueError("`word_scores` should have an entry for each word")
    return Hypothesis(
        words,
        acoustic=_score(record, "acoustic"),
        language=_score(record, "language"),
        phones=[str(row[0]) for row in phones],
        durations=durations,
        phone_words=phone_words,
        word_scores=[
            (_number(start, key), _number(end, key), _number(score, key)) for start, end, score in scored
        ],
    )


def read_json_nbest(source: Source) -> NBest:
    """Read the hypotheses of an open file. A bad record is an error that names its line."""
    nbest: NBest = {}
    for line, record in json_objects(source):
        try:
            nbest.setdefault(_name(record), []).append(_hypothesis(record))
        except ValueError as error:
            raise source.error(line, str(error)) from None
    return nbest
