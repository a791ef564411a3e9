"""How time and memory grow, on generated text whose vocabulary keeps growing.

python -m benchmarks.speed.scaling --words 4e6 41e6 410e6 -- --order 5 --smoothing kn --memory 1G
"""

import argparse
import json
import math
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common.measure import LMTOOLS, hardware, measure, print_header, print_row
from lmtools.ngram.arpa_writing import Spellings

LINE_WORDS, BATCH_LINES, PHRASE_WORDS, TYPES = 40, 25_000, 4, 1 << 23


def write_text(path, words, exponent):
    """Phrases, and the words in each, follow Zipf's law, so n-grams repeat about as they do in minutes."""
    draw, spellings = np.random.default_rng(0), Spellings.of([f"{word:x}" for word in range(TYPES)])
    pool = (draw.zipf(exponent, (1 << 24, PHRASE_WORDS)) % TYPES).astype(np.int32)
    with open(path, "wb") as stream:
        for _ in range(round(words / LINE_WORDS / BATCH_LINES)):
            ids = pool[draw.zipf(1.08, BATCH_LINES * LINE_WORDS // PHRASE_WORDS) % len(pool)].ravel()
            starts, lengths = spellings.starts[ids], spellings.starts[ids + 1] - spellings.starts[ids]
            ends = np.cumsum(lengths)
            text = spellings.pool[np.repeat(starts - ends + lengths, lengths) + np.arange(ends[-1])]
            text[ends[LINE_WORDS - 1 :: LINE_WORDS] - 1] = ord("\n")
            stream.write(text.data)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", type=float, nargs="+", required=True)
    parser.add_argument("--exponent", type=float, default=1.4, help="a lower one gives more word types")
    parser.add_argument("flags", nargs="*", help="for lmtools build")
    options = parser.parse_args()
    print(hardware())
    print_header("Words", "Word types", "N-grams", "Time", "Time / (n log n)", "Memory")
    for words in options.words:
        with tempfile.TemporaryDirectory() as folder:
            write_text(text := Path(folder, "text.tok"), words, options.exponent)
            flags = ["--format", "tokens", "--vocab-size", 0, "--no-cache", "--json", *options.flags]
            run = measure([*LMTOOLS, "build", text, "-o", Path(folder, "lm.arpa"), *flags])
        sizes, each = json.loads(run.output)["ngrams"], 1e9 * run.seconds / (words * math.log2(words))
        cells = f"{run.seconds:.1f} s", f"{each:.1f} ns", f"{run.megabytes:,.0f} MB"
        print_row(f"{words / 1e6:g}M", f"{sizes[0]:,}", f"{sum(sizes):,}", *cells)


if __name__ == "__main__":
    main()
