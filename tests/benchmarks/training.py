"""`train` at the size of CSJ, on written text with drawn pauses: python -m tests.benchmarks.training TEXT..."""

import argparse
import random
import re
import sys
import tempfile
from pathlib import Path

import lmtools
from lmtools.gaps.crf_training import MAX_ITERATIONS
from tests.benchmarks.measure import hardware, measure


def write_transcript(texts, path, words):
    draw, tokens = random.Random(0), path.with_suffix(".tok")
    lmtools.annotate(texts, tokens, lmtools.Settings(no_cache=True))
    with open(tokens, encoding="utf-8") as lines, open(path, "w", encoding="utf-8") as transcript:
        for line in lines:
            line = re.sub(r"<sp>:(\S+)", lambda pause: "<sp>" * (draw.random() < float(pause[1])), line)
            transcript.write(re.sub(r"(\S+)\+F| ", lambda found: f"(F {found[1]})" if found[1] else "", line))
            if (words := words - sum(word != "<sp>" and word[-2:] != "+F" for word in line.split())) <= 0:
                break


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="+")
    parser.add_argument("--words", type=float, default=7e6)
    parser.add_argument("--iterations", type=int, default=MAX_ITERATIONS, help="memory peaks by the tenth")
    options = parser.parse_args()
    program = f"import lmtools.gaps.crf_training as t; t.MAX_ITERATIONS = {options.iterations}; "
    program += "from lmtools.cli.main import run; run()"
    with tempfile.TemporaryDirectory() as folder:
        write_transcript(options.texts, spoken := Path(folder, "spoken.txt"), options.words)
        run = measure(
            [sys.executable, "-c", program, "train", spoken, "--no-cache", "-o", Path(folder, "gaps.model")]
        )
    print(f"{hardware()}\n{run.output}{run.seconds:.0f} s, {run.megabytes:,.0f} MB")


if __name__ == "__main__":
    main()
