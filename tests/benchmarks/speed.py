"""Speed and memory beside peers, on a corpus of raw text: python -m tests.benchmarks.speed TEXT..."""

import argparse
import sys
import tempfile
from contextlib import ExitStack
from itertools import cycle
from pathlib import Path

from lmtools.corpus.decoding import TextFile
from lmtools.corpus.source import expand_paths
from tests.benchmarks.measure import (
    CORES,
    LMTOOLS,
    hardware,
    measure,
    measure_together,
    print_header,
    print_row,
)


def split_for_cores(texts, folder):
    """The corpus as plain text, in a file for each core."""
    paths = [folder / f"raw-{core}.txt" for core in range(CORES)]
    with ExitStack() as stack:
        streams = cycle([stack.enter_context(open(path, "wb")) for path in paths])
        for text in expand_paths(texts):
            with TextFile(text) as file:
                for block in file.blocks():
                    lines = block.data.splitlines(keepends=True)
                    for start in range(0, len(lines), 1000):
                        next(streams).writelines(lines[start : start + 1000])
    return paths


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="+")
    texts = parser.parse_args().texts
    print(hardware())
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        fugashi = [Path(sys.executable).with_name("fugashi"), "-Owakati"]
        measure([*LMTOOLS, "build", "corpora/sample/text.txt", "-o", folder / "warm.arpa"])
        peer = measure_together([(fugashi, path) for path in split_for_cores(texts, folder)])
        ours = measure([*LMTOOLS, "build", *texts, "-o", folder / "lm.arpa"])
        print(ours.output + measure([*LMTOOLS, "check", folder / "lm.arpa"]).output)
        print_header("Job", "lmtools", "Peer", "Ratio", "Memory")
        ratio = f"{ours.seconds / peer.seconds:.2f}"
        print_row(
            "Raw text to ARPA",
            f"{ours.seconds:.1f} s",
            f"{peer.seconds:.1f} s",
            ratio,
            f"{ours.megabytes:.0f} MB",
        )


if __name__ == "__main__":
    main()
