"""N-best lists as JSON Lines: a hypothesis or a list to a line, best first. See docs/reference/error-rates.md."""

import math
from typing import Any

from lmtools.corpus.containers.json_values import json_objects
from lmtools.corpus.formats.transcript import SURE_TAG
from lmtools.corpus.source import Source
from lmtools.evaluation.error_rates.notation import tokens_of
from lmtools.evaluation.transcripts.special_tokens import plain_text
from lmtools.rescoring.nbest.hypothesis import NO_WORD_INDEX, Hypothesis, NBest, places_after_gaps

_NAME_KEYS = ("utt_id", "id")
_LIST_KEYS = ("hypotheses", "nbest", "alternatives", "texts")
_TEXT_KEYS = ("text", "transcript")


def _which_key(record: dict[str, Any], keys: tuple[str, ...]) -> str | None:
    """The one of these synonymous keys that the record has, or None. Having two is an error."""
    present = [key for key in keys if key in record]
    if len(present) > 1:
        raise ValueError(f"`{present[0]}` and `{present[1]}` could mean the same; keep one of them")
    return present[0] if present else None


def _number(value: Any, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e15:
        raise ValueError(f"`{key}` holds {str(value)[:30]!r} where a number is expected")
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
    name = record["utt"] if "utt" in record else record.get(_which_key(record, _NAME_KEYS) or "")
    if type(name) is int:
        return str(name)
    if not _is_token(name) or not str(name).isprintable():
        raise ValueError("`utt` should be the utterance's id, without spaces")
    return str(name)


def _words_and_text(source: Source, line: int | None, record: dict[str, Any]) -> tuple[list[str], str | None]:
    """A record's words, and its raw text unless it came split into words. Whisper's timed `words` are ignored."""
    words = record.get("words")
    if isinstance(words, list) and all(map(_is_token, words)) and (words or not record.get("text")):
        return words, None
    text = record.get(_which_key(record, _TEXT_KEYS) or "")
    if not isinstance(text, str):
        raise ValueError("a hypothesis needs `text`, a string; or `words`, a list of words without spaces")
    return (tokens_of(source, line or 1, text) if SURE_TAG.search(text) else plain_text(text).split()), text


def _scores(record: dict[str, Any]) -> tuple[float | None, float | None]:
    """The acoustic and the language score in log10. The key `score` is their total, as a natural log."""
    # Beside `words`, `acoustic` is the score, whatever else the record holds.
    if "words" not in record:
        _which_key(record, ("score", "acoustic"))
    if "acoustic" in record or "score" not in record:
        return _score(record, "acoustic"), _score(record, "language")
    # A `language` that is a string is the language's name, and no score.
    if isinstance(record.get("language"), int | float):
        raise ValueError(
            "`score` may or may not include `language`; give `acoustic` and `language`, or `score`"
        )
    return _number(record["score"], "score") / math.log(10), None


def _word_number(phone: list[Any]) -> int:
    return math.floor(_number(phone[3], "phones")) if len(phone) == 4 else NO_WORD_INDEX


def _hypothesis(source: Source, line: int | None, record: dict[str, Any]) -> Hypothesis:
    words, text = _words_and_text(source, line, record)
    "".join(words).encode()  # Refuses half a surrogate pair, which could not be written out.
    acoustic, language = _scores(record)
    phones = _rows(record, "phones", (3, 4), "[phone, start, end] or [phone, start, end, word number]")
    spans = [(_number(row[1], "phones"), _number(row[2], "phones")) for row in phones]
    durations = [end - start for start, end in spans]
    phone_words = [_word_number(row) for row in phones]
    if min(durations, default=0) < 0 or not all(
        NO_WORD_INDEX <= number < len(words) for number in phone_words
    ):
        raise ValueError("a phone ends before it starts, or names a word that is not there")
    key = "word_scores"
    scored = _rows(record, key, (3,), "[start, end, acoustic score]")
    if len(scored) not in (0, len(words)):
        raise ValueError("`word_scores` should have an entry for each word")
    return Hypothesis(
        words,
        acoustic=acoustic,
        language=language,
        phones=[str(row[0]) for row in phones],
        durations=durations,
        phone_words=phone_words,
        word_scores=[
            (_number(start, key), _number(end, key), _number(score, key)) for start, end, score in scored
        ],
        text=text,
        after_gaps=places_after_gaps(spans),
    )


def _listed_records(record: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """A record for each hypothesis of a list, given as objects, as [text, score] pairs, or as texts with `scores`."""
    items = record[key]
    if not isinstance(items, list):
        raise ValueError(f"`{key}` should be a list")
    if "scores" in record:
        scores = record["scores"]
        if not isinstance(scores, list) or len(scores) != len(items):
            raise ValueError(f"`scores` should have an entry for each of `{key}`")
        items = [[text, score] for text, score in zip(items, scores, strict=True)]
    if all(isinstance(item, list) and len(item) == 2 for item in items):
        return [{"text": text, "score": score} for text, score in items]
    if not all(isinstance(item, dict) for item in items):
        raise ValueError(
            f"`{key}` should hold objects, [text, score] pairs, or texts beside a list of `scores`"
        )
    return list(items)


def read_json_nbest(source: Source) -> NBest:
    nbest: NBest = {}
    whole_lists = set()
    for line, record in json_objects(source):
        try:
            name = _name(record)
            key = _which_key(record, _LIST_KEYS)
            if name in whole_lists or (key and name in nbest):
                raise ValueError(f"the utterance {name} is here twice; give each its own id")
            if key:
                whole_lists.add(name)
            records = _listed_records(record, key) if key else [record]
            nbest.setdefault(name, []).extend(_hypothesis(source, line, own) for own in records)
        except ValueError as error:
            raise source.error(line, str(error)) from None
    return nbest
