"""The count file: the longest n-grams in sorted parts, with the census of the words behind them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lmtools.counts.table import MAX_TOTAL, ONE, TAILS, Table
from lmtools.counts.vocabulary import Census
from lmtools.morphology.analyser import ANALYSER, require_same_analyser
from lmtools.runtime.archive import read_archive, require, write_archive
from lmtools.runtime.files import PathLike
from lmtools.settings import MAX_ORDER
from lmtools.symbols import MARKERS

KIND, FORMAT_VERSION = "counts", 1


def write_counts(
    path: PathLike, tables: Iterable[Table], vocabulary: list[str], census: Census, about: dict[str, Any]
) -> int:
    """`about` has the settings and inputs. Returns the number of rows."""
    manifest = {"analyser": ANALYSER, "count_of_one": ONE, "parts": 0, "rows": 0, "tokens": 0.0, **about}
    with write_archive(path, KIND, FORMAT_VERSION, manifest, compress=False) as archive:
        archive.add_json("vocabulary.json", vocabulary)
        archive.add_json("frequencies.json", census.frequencies)
        archive.add_json("readings.json", [[*key, count] for key, count in census.readings.items()])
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


def open_counts(path: str) -> CountFile:
    with read_archive(path, KIND, FORMAT_VERSION) as archive:
        manifest = archive.manifest
        require_same_analyser(path, manifest["analyser"])
        vocabulary, settings = archive.strings("vocabulary.json"), dict(manifest["settings"])
        require(tuple(vocabulary[: len(MARKERS)]) == MARKERS, "vocabulary")
        require(
            settings["order"] in range(1, MAX_ORDER + 1) and settings["unit"] in ("surface", "pos"),
            "settings",
        )
        require(0 < manifest["tokens"] < MAX_TOTAL and manifest["parts"] > 0, "totals")
        counted = set(vocabulary)
        # A word that was counted as <unk> is still a known type, but cannot enter a vocabulary again.
        census = Census(
            {
                word: float(count) * (word in counted)
                for word, count in archive.json("frequencies.json").items()
            },
            {
                (str(word), str(reading)): float(count)
                for word, reading, count in archive.json("readings.json")
            },
            set(archive.strings("inserted.json")),
        )
        totals = {name: int(manifest["totals"][name]) for name in ("documents", "words")}
        order, parts = int(settings["order"]), int(manifest["parts"])
        return CountFile(path, order, parts, float(manifest["tokens"]), settings, totals, vocabulary, census)


def read_part(path: str, part: int, order: int, vocabulary_size: int) -> Table:
    with read_archive(path, KIND, FORMAT_VERSION) as archive:
        words = archive.array(f"{part:05}/words", np.uint32, (None, order))
        counts = archive.array(f"{part:05}/counts", np.int64, (len(words), 1))
        tails = archive.array(f"{part:05}/tails", np.float32, (len(words), None))
        require(words.max(initial=0) < vocabulary_size and counts.min(initial=1) > 0, "counts")
        require(tails.shape[1] in (0, TAILS), "counts")
        return Table(words, counts, tails)
