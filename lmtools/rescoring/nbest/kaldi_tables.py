"""Kaldi's N-best tables, in one folder. Keys are `utterance-rank`, and costs are negative natural logs."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from lmtools.corpus.formats import ctm
from lmtools.corpus.source import Source
from lmtools.corpus.timed import Segment
from lmtools.errors import input_error
from lmtools.rescoring.nbest.hypothesis import NO_WORD, Hypothesis, NBest, words_by_time
from lmtools.runtime.files import PathLike

_KEY = re.compile(r"(.+)-([0-9]{1,9})")


def _table(path: Path) -> Iterator[tuple[int, str, list[str]]]:
    if not path.is_file():
        raise input_error(path, None, "no such file; a Kaldi N-best folder needs text, lm_cost and ac_cost")
    with Source(path) as source:
        for number, line in source.lines():
            if fields := line.split():
                yield number, fields[0], fields[1:]


def _log_scores(path: Path) -> dict[str, float]:
    scores = {}
    for number, key, fields in _table(path):
        try:
            (cost,) = map(float, fields)
        except ValueError:
            cost = math.nan
        if not math.isfinite(cost):
            raise input_error(path, number, "a key and a cost should stand here")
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
    """Each phone that ends in _B or _S begins a word. Silence between words has no suffix."""
    numbers, begun = [], 0
    for phone in phones:
        begun += phone.text.endswith(("_B", "_S"))
        numbers.append(begun - 1 if phone.text[-2:-1] == "_" else NO_WORD)
    return numbers if begun == len(words) else []


def read_kaldi_nbest(folder: PathLike, lm_weight: float) -> NBest:
    text = Path(folder, "text")
    rows = list(_table(text))
    acoustic, language = (_log_scores(Path(folder, name)) for name in ("ac_cost", "lm_cost"))
    timed_phones, timed_words = (_segments(Path(folder, name)) for name in ("phones.ctm", "words.ctm"))
    ranked: dict[str, dict[int, Hypothesis]] = {}
    for line, key, words in rows:
        if not (parts := _KEY.fullmatch(key)):
            raise input_error(text, line, f"the key {key} should be an utterance, a hyphen and a rank")
        if key not in acoustic or key not in language:
            raise input_error(text, line, f"{key} is missing from ac_cost or lm_cost")
        phones, spans = timed_phones.get(key, []), [(w.start, w.end) for w in timed_words.get(key, [])]
        numbers = _words_by_suffix(phones, words)
        if not numbers and len(spans) == len(words):
            numbers = words_by_time([(phone.start, phone.end) for phone in phones], spans)
        ranked.setdefault(parts[1], {})[int(parts[2])] = Hypothesis(
            words, acoustic[key], lm_weight * language[key],
            [phone.text for phone in phones], [phone.end - phone.start for phone in phones], numbers,
        )  # fmt: skip
    return {name: [found[rank] for rank in sorted(found)] for name, found in ranked.items()}
