"""Markov template matching on real stops: python -m benchmarks.audio.markov AUDIO_FOLDER WORK_FOLDER"""

import argparse
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np

import lmtools
from benchmarks.common.isolated_words import aligned_words
from benchmarks.common.measure import print_header, print_row
from lmtools.audio.markov.patterns import Patterns

SETTINGS = {
    "the paper's": {"shrinkage": 0, "smoothing": 0},
    "the paper's, DP assignment": {"shrinkage": 0, "smoothing": 0, "assignment": "dp"},
    "smoothing": {"shrinkage": 0},
    "shrinkage": {"smoothing": 0},
    "both (the default)": {},
    "both, DP assignment": {"assignment": "dp"},
    "both, 8 components": {"components": 8},
}
WITH_LINEAR_MATCHING = ("the paper's", "both (the default)")
# The middle of Julius's 25 ms frame k is this long after k times 10 ms.
FRAME_OFFSET = 0.0075
SETS = 5
LEAST_EXAMPLES = 15


def stops_of_words(audio, work):
    """Each stop before a short vowel. A word's stops all go to one set."""
    rows = []
    for number, (name, phones) in enumerate(sorted(aligned_words(audio, work).items())):
        for (stop, _, _), (vowel, start, _) in pairwise(phones):
            if stop in set("ptkbdg") and vowel in set("aiueo"):
                rows.append(
                    (f"wav/{name}.wav", f"{start + FRAME_OFFSET:.3f}", stop + vowel, str(number % SETS))
                )
    counts = Counter(row[2] for row in rows)
    kept = [("file", "time", "label", "set"), *(row for row in rows if counts[row[2]] >= LEAST_EXAMPLES)]
    (work / "stops.tsv").write_text("".join("\t".join(row) + "\n" for row in kept))
    return work / "stops.tsv"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path)
    parser.add_argument("work", type=Path)
    options = parser.parse_args()
    for table in (options.audio / "vcv/vcv.tsv", stops_of_words(options.audio, options.work.resolve())):
        print_header(table.name, "Euclidean", "Order 0", "Order 1")
        for name, settings in SETTINGS.items():
            result = lmtools.evaluate_markov(table, **settings)
            cells = (
                f"{100 * share:.1f} ({100 * result.closed_accuracy[distance]:.1f})"
                for distance, share in result.accuracy.items()
            )
            print_row(name, *cells)
            if name in WITH_LINEAR_MATCHING:
                print_row(
                    f"{name}, linear matching",
                    *(f"{100 * share:.1f}" for share in result.linear_accuracy.values()),
                )
        print(f"{result.examples:,} examples of {len(result.labels)} labels")

    features = np.random.default_rng(0).normal(size=(30, 100, 21, 3))
    patterns = Patterns.fit(list(features), "order1", "linear", shrinkage=1, smoothing=1)
    started = time.perf_counter()
    matches = patterns.match(np.concatenate(features)).size
    print(f"\n{matches / (time.perf_counter() - started):,.0f} order-1 matches a second")


if __name__ == "__main__":
    main()
