"""`train` at the size of CSJ, beside fugashi and crfsuite: python -m benchmarks.speed.training TEXT...

The transcript is written text with drawn pauses and fillers.
"""

import argparse
import json
import random
import re
import sys
import tempfile
from pathlib import Path

import lmtools
from benchmarks.common.measure import LMTOOLS, hardware, measure, measure_together, print_header, print_row

MARKS = re.compile(r"<sp>|\(F [^)]*\)")
# crfsuite at any size, until its own rule finds that it has converged.
BY_CRFSUITE = [
    sys.executable,
    "-c",
    "import lmtools.gaps.crf_training as t; t.MOST_GAPS_FOR_CRFSUITE = t.MAX_ITERATIONS = 10**9;"
    "from lmtools.cli.main import run; run()",
    "--quiet",
]


def write_transcript(tokens, path, words):
    draw = random.Random(0)
    with open(tokens, encoding="utf-8") as lines, open(path, "w", encoding="utf-8") as transcript:
        for line in lines:
            line = re.sub(r"<sp>:(\S+)", lambda pause: "<sp>" * (draw.random() < float(pause[1])), line)
            transcript.write(re.sub(r"(\S+)\+F| ", lambda found: f"(F {found[1]})" if found[1] else "", line))
            words -= sum(word != "<sp>" and not word.endswith("+F") for word in line.split())
            if words <= 0:
                break


def fugashi_seconds(spoken):
    """On one core, and on the text without its marks."""
    bare = spoken.with_name("bare.txt")
    bare.write_text(MARKS.sub("", spoken.read_text("utf-8")), "utf-8")
    command = [Path(sys.executable).with_name("fugashi"), "-Owakati"]
    return measure_together([(command, bare, bare.with_suffix(".out"))]).seconds


def report(trainer, program, spoken, peer_seconds):
    run = measure([*program, "train", spoken, "--no-cache", "--json", "-o", spoken.with_suffix(".model")])
    result = json.loads(run.output)
    losses = (f"{result['held_out'][event]['log_loss']:.4f}" for event in ("pause", "filler"))
    cost = f"{run.seconds:.0f} s", f"{run.seconds / peer_seconds:.1f}", f"{run.megabytes:,.0f} MB"
    print_row(f"{result['words'] / 1e6:.1f}M", trainer, *cost, *losses)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="+")
    parser.add_argument("--words", type=float, nargs="+", default=[0.7e6, 3.5e6, 7e6])
    parser.add_argument("--crfsuite-up-to", type=float, default=1e6, help="the most words that it is given")
    options = parser.parse_args()
    print(hardware())
    print_header("Words", "Trainer", "Time", "Ratio to fugashi", "Memory", "Pause loss", "Filler loss")
    with tempfile.TemporaryDirectory() as folder:
        tokens, spoken = Path(folder, "text.tok"), Path(folder, "spoken.txt")
        lmtools.annotate(options.texts, tokens, lmtools.Settings(no_cache=True))
        for words in options.words:
            write_transcript(tokens, spoken, words)
            peer_seconds = fugashi_seconds(spoken)
            report("lmtools", LMTOOLS, spoken, peer_seconds)
            if words <= options.crfsuite_up_to:
                report("crfsuite", BY_CRFSUITE, spoken, peer_seconds)


if __name__ == "__main__":
    main()
