"""Kaldi's N-best tables, in one folder. Keys are `utterance-rank`, and costs are negative natural logs."""

import logging
import math
import re
from collections.abc import Iterator
from pathlib import Path

from lmtools.corpus.formats import ctm
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import Segment
from lmtools.errors import input_error
from lmtools.rescoring.nbest.hypothesis import (
    NO_WORD_INDEX,
    Hypothesis,
    NBest,
    places_after_gaps,
    spans_of,
    words_by_time,
)
from lmtools.runtime.sources import PathLike

TABLES = ("text", "ac_cost", "lm_cost", "phones.ctm", "words.ctm")
_KEY = re.compile(r"(.+)-([0-9]{1,9})")
_log = logging.getLogger(__name__)


def _table(path: Path) -> Iterator[tuple[int, str, list[str]]]:
    if not path.is_file():
        raise input_error(path, None, "no such file; a Kaldi N-best folder needs text, lm_cost and ac_cost")
    with Source(path) as source:
        for number, line in source.lines():
            fields = line.split()
            if fields:
                yield number, fields[0], fields[1:]


def _log_scores(path: Path) -> dict[str, float]:
    """A table of costs, converted to log10 scores."""
    scores = {}
    for number, key, fields in _table(path):
        try:
            (cost,) = map(float, fields)
        except ValueError:
            cost = math.nan
        if not math.isfinite(cost):
            raise input_error(path, number, "expected a key and a finite cost on this line")
        scores[key] = -cost / math.log(10)
    return scores


def _segments(path: Path) -> dict[str, list[Segment]]:
    found: dict[str, list[Segment]] = {}
    if path.is_file():
        with Source(path) as source:
            for segment in ctm.segments(source):
                found.setdefault(segment.recording, []).append(segment)
    return {key: sorted(segments, key=lambda segment: segment.start) for key, segments in found.items()}


def _words_by_suffix(phones: list[Segment], words: list[str]) -> list[int]:
    """Each phone's word index, from Kaldi's word-position suffixes; empty if they give another number of words.

    A phone that ends in _B or _S begins a word. Silence between words has no suffix.
    """
    numbers = []
    begun = 0
    for phone in phones:
        if phone.text.endswith(("_B", "_S")):
            begun += 1
        has_suffix = phone.text[-2:-1] == "_"
        numbers.append(begun - 1 if has_suffix else NO_WORD_INDEX)
    return numbers if begun == len(words) else []


def _phone_words(phones: list[Segment], words: list[str], timed_words: list[Segment]) -> list[int]:
    numbers = _words_by_suffix(phones, words)
    if not numbers and len(timed_words) == len(words):
        return words_by_time(spans_of(phones), spans_of(timed_words))
    return numbers


def read_kaldi_nbest(folder: PathLike, lm_weight: float) -> NBest:
    """Read the tables of `nbest-to-linear`. The CTM files may be missing. `lm_weight` is the factor for lm_cost."""
    text, ac_cost, lm_cost, phones_ctm, words_ctm = (Path(folder, name) for name in TABLES)
    rows = list(_table(text))
    all_words = "".join(word for _, _, words in rows for word in words)
    if all_words.isascii() and all_words.isdigit():
        _log.warning("%s: holds only numbers; if they are word ids, map them with utils/int2sym.pl", text)
    acoustic = _log_scores(ac_cost)
    language = _log_scores(lm_cost)
    timed_phones = _segments(phones_ctm)
    timed_words = _segments(words_ctm)
    ranked: dict[str, dict[int, Hypothesis]] = {}
    for line, key, words in rows:
        parts = _KEY.fullmatch(key)
        if not parts:
            raise input_error(text, line, f"the key {key} should be an utterance, a hyphen and a rank")
        if key not in acoustic or key not in language:
            raise input_error(
                text, line, f"{key} is missing from ac_cost or lm_cost; write all tables in one run"
            )
        name, rank = parts.groups()
        if int(rank) in ranked.get(name, ()):
            raise input_error(text, line, f"the key {key} is here twice")
        phones = timed_phones.get(key, [])
        ranked.setdefault(name, {})[int(rank)] = Hypothesis(
            words,
            acoustic=acoustic[key],
            language=lm_weight * language[key],
            phones=[phone.text for phone in phones],
            durations=[phone.end - phone.start for phone in phones],
            phone_words=_phone_words(phones, words, timed_words.get(key, [])),
            after_gaps=places_after_gaps(spans_of(phones)),
        )
    return {name: [by_rank[rank] for rank in sorted(by_rank)] for name, by_rank in ranked.items()}
