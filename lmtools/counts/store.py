"""The count file: the longest n-grams in sorted parts, with the frequencies and readings of the text's words."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.counts.table import MAX_TOTAL, ONE, TAILS, Table
from lmtools.counts.vocabulary import WordStatistics
from lmtools.morphology.analyser import ANALYSER, require_same_analyser
from lmtools.runtime.archive import ArchiveReader, number, read_archive, require, whole_number, write_archive
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Output
from lmtools.settings import MAX_ORDER, Unit
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS

KIND = "counts"
# Version 1 has no user dictionary, and no unit "char". Version 2 has no written forms.
FORMAT_VERSION = 3
# The tolerance for stored tails and totals, far above what rounding can cause.
_ROUNDING = 1e-3


def write_counts(
    path: Output,
    tables: Iterable[Table],
    vocabulary: list[str],
    word_statistics: WordStatistics,
    about: dict[str, Any],
) -> int:
    """Write a count file, a part for each table. `about` has the settings and inputs. Returns the number of rows."""
    manifest = {"analyser": ANALYSER, "count_of_one": ONE, "parts": 0, "rows": 0, "tokens": 0.0, **about}
    with write_archive(path, KIND, FORMAT_VERSION, manifest, compress=False) as archive:
        archive.add_json("vocabulary.json", vocabulary)
        archive.add_json("frequencies.json", word_statistics.frequencies)
        for name, forms in {"readings": word_statistics.readings, "written": word_statistics.written}.items():
            archive.add_json(f"{name}.json", [[word, form, count] for (word, form), count in forms.items()])
        archive.add_json("inserted.json", sorted(word_statistics.inserted))
        for table in tables:
            for name, array in zip(("words", "counts", "tails"), table.arrays, strict=True):
                archive.add_array(f"{manifest['parts']:05}/{name}", array)
            manifest["parts"] += 1
            manifest["rows"] += len(table)
            manifest["tokens"] += int(table.counts.sum()) / ONE
    return int(manifest["rows"])


@dataclass(frozen=True)
class CountFile:
    """A count file's description. Its tables are read a part at a time."""

    path: str
    order: int
    parts: int
    tokens: float
    settings: dict[str, Any]
    totals: dict[str, int]
    vocabulary: list[str]
    word_statistics: WordStatistics
    terms: UserDictionary
    analyser: dict[str, str]


def _read_forms(archive: ArchiveReader, name: str) -> dict[tuple[str, str], float]:
    forms = {}
    for word, form, count in archive.json(f"{name}.json"):
        require(isinstance(word, str) and isinstance(form, str), name)
        require("\t" not in form and "\n" not in form and "\r" not in form, name)
        forms[word, form] = number(count, name, 0, MAX_TOTAL)
    return forms


def _read_word_statistics(archive: ArchiveReader, vocabulary: list[str]) -> WordStatistics:
    word_statistics = WordStatistics()
    counted = set(vocabulary)
    for word, count in archive.json("frequencies.json").items():
        frequency = number(count, "frequencies", 0, MAX_TOTAL)
        # A word that was counted as <unk> is still a known type, but cannot enter a vocabulary again.
        word_statistics.frequencies[word] = frequency if word in counted else 0.0
    word_statistics.readings = _read_forms(archive, "readings")
    if archive.manifest["format_version"] > 2:
        word_statistics.written = _read_forms(archive, "written")
    word_statistics.inserted.update(archive.words("inserted.json"))
    return word_statistics


def open_counts(path: str) -> CountFile:
    """Read all of a count file but its tables. Raises LmtoolsError if it is damaged or from another analyser."""
    with read_archive(path, KIND, FORMAT_VERSION) as archive:
        manifest = archive.manifest
        require_same_analyser(path, manifest["analyser"])
        vocabulary = archive.words("vocabulary.json")
        settings = dict(manifest["settings"])
        require(tuple(vocabulary[: len(MARKERS)]) == MARKERS, "vocabulary")
        require(settings["unit"] in get_args(Unit), "settings")
        require(manifest["count_of_one"] == ONE, "unit of counts")
        parts = whole_number(manifest["parts"], "parts", 1)
        require(not archive.has_array(f"{parts:05}/words"), "parts")
        require(archive.has_array(f"{parts - 1:05}/words"), "parts")
        word_statistics = _read_word_statistics(archive, vocabulary)
        return CountFile(
            path=path,
            order=whole_number(settings["order"], "order", 1, MAX_ORDER),
            parts=parts,
            tokens=number(manifest["tokens"], "totals", 1 / ONE, MAX_TOTAL),
            settings=settings,
            totals={
                name: whole_number(manifest["totals"][name], "totals") for name in ("documents", "words")
            },
            vocabulary=vocabulary,
            word_statistics=word_statistics,
            terms=UserDictionary.restore(manifest.get("user_dictionary", ())),
            analyser=manifest["analyser"],
        )


def _has_markers_in_place(words: Array) -> bool:
    """Whether <s> only opens or pads the rows, and </s> only ends them."""
    is_start = words == BOS_ID
    follows_a_word = is_start[:, 1:] & ~is_start[:, :-1]
    return not (follows_a_word.any() or is_start[:, -1].any() or (words[:, :-1] == EOS_ID).any())


def _are_tails(tails: Array) -> bool:
    """Whether each row could be P(count > r): within 0 and 1, and never rising."""
    in_range = tails.min(initial=0) >= -_ROUNDING and tails.max(initial=0) <= 1 + _ROUNDING
    return bool(in_range and np.diff(tails, axis=1).max(initial=0) <= _ROUNDING)


def read_part(path: str, part: int, order: int, vocabulary_size: int) -> Table:
    """One table of a count file, checked against the file's order and the size of its vocabulary."""
    with read_archive(path, KIND, FORMAT_VERSION) as archive:
        words = archive.array(f"{part:05}/words", np.uint32, (None, order))
        counts = archive.array(f"{part:05}/counts", np.int64, (len(words), 1))
        tails = archive.array(f"{part:05}/tails", np.float32, (len(words), None))
        require(words.max(initial=0) < vocabulary_size and counts.min(initial=1) > 0, "counts")
        # The total is what keeps the sums of counts from overflowing.
        tokens = counts.sum(dtype=np.float64) / ONE
        require(tokens <= archive.manifest["tokens"] * (1 + _ROUNDING), "totals")
        require(_has_markers_in_place(words), "places of <s> and </s>")
        require(tails.shape[1] in (0, TAILS) and _are_tails(tails), "distributions of counts")
        return Table(words, counts, tails)
