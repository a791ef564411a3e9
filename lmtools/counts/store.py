"""The count file: the longest n-grams in sorted parts, with the census of the words behind them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lmtools.counts.table import MAX_TOTAL, ONE, TAILS, Table
from lmtools.counts.vocabulary import Census
from lmtools.morphology.analyser import ANALYSER, require_same_analyser
from lmtools.runtime.archive import ArchiveReader, read_archive, require, write_archive
from lmtools.runtime.files import PathLike
from lmtools.settings import MAX_ORDER
from lmtools.symbols import MARKERS

KIND, FORMAT_VERSION = "counts", 1


def write_counts(
    path: PathLike, tables: Iterable[Table], vocabulary: list[str], census: Census, about: dict[str, Any]
) -> int:
    """Write a count file, a part for each table. `about` has the settings and inputs. Returns the number of rows."""
    manifest = {"analyser": ANALYSER, "count_of_one": ONE, "parts": 0, "rows": 0, "tokens": 0.0, **about}
    with write_archive(path, KIND, FORMAT_VERSION, manifest, compress=False) as archive:
        archive.add_json("vocabulary.json", vocabulary)
        archive.add_json("frequencies.json", census.frequencies)
        readings = [[word, reading, count] for (word, reading), count in census.readings.items()]
        archive.add_json("readings.json", readings)
        archive.add_json("inserted.json", sorted(census.inserted))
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
    census: Census


def _read_census(archive: ArchiveReader, vocabulary: list[str]) -> Census:
    census = Census()
    counted = set(vocabulary)
    for word, count in archive.json("frequencies.json").items():
        frequency = float(count)
        # A word that was counted as <unk> is still a known type, but cannot enter a vocabulary again.
        census.frequencies[word] = frequency if word in counted else 0.0
    for word, reading, count in archive.json("readings.json"):
        census.readings[str(word), str(reading)] = float(count)
    census.inserted.update(archive.strings("inserted.json"))
    return census


def open_counts(path: str) -> CountFile:
    """Read all of a count file but its tables. Raises LmtoolsError if it is damaged or from another analyser."""
    with read_archive(path, KIND, FORMAT_VERSION) as archive:
        manifest = archive.manifest
        require_same_analyser(path, manifest["analyser"])
        vocabulary = archive.strings("vocabulary.json")
        settings = dict(manifest["settings"])
        require(tuple(vocabulary[: len(MARKERS)]) == MARKERS, "vocabulary")
        require(settings["order"] in range(1, MAX_ORDER + 1), "settings")
        require(settings["unit"] in ("surface", "pos"), "settings")
        require(0 < manifest["tokens"] < MAX_TOTAL and manifest["parts"] > 0, "totals")
        census = _read_census(archive, vocabulary)
        return CountFile(
            path=path,
            order=int(settings["order"]),
            parts=int(manifest["parts"]),
            tokens=float(manifest["tokens"]),
            settings=settings,
            totals={name: int(manifest["totals"][name]) for name in ("documents", "words")},
            vocabulary=vocabulary,
            census=census,
        )


def read_part(path: str, part: int, order: int, vocabulary_size: int) -> Table:
    """One table of a count file, checked against the file's order and the size of its vocabulary."""
    with read_archive(path, KIND, FORMAT_VERSION) as archive:
        words = archive.array(f"{part:05}/words", np.uint32, (None, order))
        counts = archive.array(f"{part:05}/counts", np.int64, (len(words), 1))
        tails = archive.array(f"{part:05}/tails", np.float32, (len(words), None))
        require(words.max(initial=0) < vocabulary_size and counts.min(initial=1) > 0, "counts")
        require(tails.shape[1] in (0, TAILS), "counts")
        return Table(words, counts, tails)
