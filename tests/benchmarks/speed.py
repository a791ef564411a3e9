"""Speed and memory beside peers, on a corpus of raw text: python -m tests.benchmarks.speed TEXT...

Peers are fugashi, KenLM's lmplz and query, and IRSTLM. A row whose peer is not installed has no ratio.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from lmtools import Model
from lmtools.corpus.inputs import expand_paths
from lmtools.corpus.text_file import TextFile
from lmtools.ngram.arpa_reading import read_arpa
from tests.benchmarks.measure import (
    CORES,
    LMTOOLS,
    hardware,
    measure,
    measure_together,
    print_header,
    print_row,
)

SAMPLE = Path(__file__).parents[2] / "corpora" / "sample" / "text.txt"
SCORED_WORDS = 10_000_000
PYTHON_CALLS = 20_000


def split_for_cores(texts, folder):
    """The corpus as plain text, in a file for each core. Both sides read these, so neither pays to decompress."""
    paths = [folder / f"raw-{core}.txt" for core in range(CORES)]
    with ExitStack() as stack:
        streams = [stack.enter_context(open(path, "wb")) for path in paths]
        whole = stack.enter_context(tempfile.TemporaryFile(dir=folder))
        for text in expand_paths(texts):
            with TextFile(text) as file:
                for block in file.blocks():
                    whole.write(block.data)
        size = whole.tell()
        whole.seek(0)
        for stream in streams:
            stream.write(whole.read(-(-size // CORES)) + whole.readline())
    return paths


def write_tokens(raw_paths, folder):
    """fugashi's words: all of them, all with IRSTLM's markers, and the first ten million."""
    paths, written = [folder / name for name in ("all.tok", "marked.tok", "scored.tok")], 0
    with ExitStack() as stack:
        plain, marked, scored = (stack.enter_context(open(path, "w", encoding="utf-8")) for path in paths)
        for raw in raw_paths:
            for words in filter(
                None, map(str.split, stack.enter_context(open(f"{raw}.out", encoding="utf-8")))
            ):
                line = " ".join(words)
                plain.write(f"{line}\n")
                marked.write(f"<s> {line} </s>\n")
                scored.write(f"{line}\n" * (written < SCORED_WORDS))
                written += len(words)
    return paths


def peer(program, *arguments, **options):
    found = shutil.which(program, path=f"{os.environ['PATH']}:/usr/lib/irstlm/bin")
    return measure([found, *arguments], **options) if found else None


def lmtools(*arguments):
    return measure([*LMTOOLS, *arguments])


def report(job, ours, name="", theirs=None):
    against = (f"{theirs.seconds:.1f} s", f"{ours.seconds / theirs.seconds:.2f}") if theirs else ("", "")
    name += " (not installed)" * bool(name and not theirs)
    print_row(job, f"{ours.seconds:.1f} s", f"{ours.megabytes:,.0f} MB", name, *against)


def largest_difference(first, second):
    """In log10, over all probabilities and back-off weights of two models that list the same n-grams."""
    ours, theirs = read_arpa(first), read_arpa(second)
    ids, largest = np.array([theirs.ids[word] for word in ours.vocabulary], np.uint32), 0
    assert ours.sizes == theirs.sizes
    for order, (own, other) in enumerate(zip(ours.orders, theirs.orders, strict=True), 1):
        rows = theirs.find(ids[own.words], 0, order)
        assert rows.min() >= 0
        logs = (own.log_probabilities - other.log_probabilities[rows])[own.log_probabilities > -99]
        largest = max(largest, np.abs(logs).max(), np.abs(own.log_backoffs - other.log_backoffs[rows]).max())
    return largest


def seconds_of(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def from_python(path, scored):
    """Beside KenLM's module, with both models loaded."""
    import kenlm

    quiet = kenlm.Config()
    quiet.show_progress = False
    ours, theirs = Model(path), kenlm.Model(str(path), quiet)
    lines = scored.read_text("utf-8").splitlines()
    few = lines[:PYTHON_CALLS]
    ours.score(lines[0])
    for job, work, given in (
        ("`Model.score_batch` on those words", partial(ours.score_batch, lines), lines),
        (f"`Model.score` on {len(few):,} of those lines", lambda: list(map(ours.score, few)), few),
    ):
        own = seconds_of(work)
        other = seconds_of(partial(list, map(theirs.score, given)))
        print_row(job, f"{own:.1f} s", "", "`kenlm.Model.score`", f"{other:.2f} s", f"{own / other:.2f}")


def first_run(folder):
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(folder / "compiled")}
    command = [*LMTOOLS, "build", SAMPLE, "--no-cache", "-o", folder / "lm.arpa"]
    report("Build the sample, at first use", measure(command, env=empty_cache))
    report("Build the sample", measure(command, env=empty_cache))


def from_tokens(folder, plain, marked, scored):
    build, notes = ["build", plain, "--format", "tokens", "--vocab-size", 0, "-o", folder / "lm.arpa"], []
    for order in (5, 3):
        options = [
            "-S",
            "4G",
            "-T",
            folder,
            "--discount_fallback",
            "--text",
            plain,
            "--arpa",
            folder / "peer.arpa",
        ]
        # Replacing a file makes ext4 write the new one out at once, so neither side has one to replace.
        for name in ("lm.arpa", "peer.arpa"):
            (folder / name).unlink(missing_ok=True)
        theirs = peer("lmplz", "-o", order, *options)
        ours = lmtools(*build, "--smoothing", "kn", "--order", order)
        report(f"Tokens to Kneser-Ney, order {order}", ours, "`lmplz`", theirs)
        if theirs:
            difference = largest_difference(folder / "lm.arpa", folder / "peer.arpa")
            notes.append(f"At order {order}, no value differs from lmplz's by more than {difference:.1e}")
    ours = lmtools("ppl", folder / "lm.arpa", scored, "--format", "tokens")
    report(
        "Load that trigram, score 10M words",
        ours,
        "`query`",
        peer("query", "-v", "summary", folder / "lm.arpa", source=scored),
    )
    from_python(folder / "lm.arpa", scored)
    theirs = peer("tlm", f"-tr={marked}", "-n=3", "-lm=wb", "-bo=yes", "-ps=no", f"-o={folder / 'peer.arpa'}")
    report("Tokens to Witten-Bell", lmtools(*build, "--cutoff", 0), "IRSTLM `tlm`", theirs)
    return notes


def variants(texts, folder, usual):
    def build(name, *options):
        return lmtools(
            "build", *texts, *options, "--cache-dir", folder / f"{name}-cache", "-o", folder / name
        )

    report("The same, analysis cached", build("usual"), "the default build", usual)
    for name, options in (
        ("a", "--rewrite"),
        ("kn", "--smoothing kn"),
        ("a", "--fillers expected"),
        ("b", "--smoothing kn --fillers expected"),
        ("c", "--order 5 --memory 1G"),
    ):
        report(f"`{options}`", build(name, *options.split()), "the default build", usual)
        shutil.rmtree(folder / f"{name}-cache")
    report(
        "`mix` the default and `kn` models",
        lmtools("mix", folder / "usual", folder / "kn", "-o", folder / "a"),
    )
    report("`prune` the `kn` model", lmtools("prune", folder / "kn", "--threshold", 1e-8, "-o", folder / "a"))


def warm_up(folder):
    """Compile every loop, so that no row pays for it."""
    text = folder / "warm.txt"
    text.write_bytes(SAMPLE.read_bytes() * 100)
    for options in ([], ["--rewrite", "--smoothing", "kn", "--fillers", "expected"]):
        lmtools("build", text, *options, "--no-cache", "-o", folder / "warm.arpa")
    lmtools("ppl", folder / "warm.arpa", SAMPLE, "--no-cache")
    lmtools("build", text, "--format", "tokens", "--smoothing", "kn", "-o", folder / "lm.arpa")
    lmtools("prune", folder / "warm.arpa", "--threshold", 0, "-o", folder / "lm.arpa")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="+")
    texts = parser.parse_args().texts
    print(hardware())
    with tempfile.TemporaryDirectory() as temporary:
        warm_up(folder := Path(temporary))
        raw_paths = split_for_cores(texts, folder)
        print_header("Job", "Time", "Memory", "Peer", "Its time", "Ratio")
        fugashi = [Path(sys.executable).with_name("fugashi"), "-Owakati"]
        theirs = measure_together([(fugashi, path, f"{path}.out") for path in raw_paths])
        usual = lmtools("build", *raw_paths, "--cache-dir", folder / "usual-cache", "-o", folder / "usual")
        report("Raw text to ARPA, the default build", usual, "`fugashi -Owakati`", theirs)
        notes = [
            usual.output.replace(f"{folder}/", ""),
            lmtools("check", folder / "usual").output.splitlines()[-1],
        ]
        variants(raw_paths, folder, usual)
        notes += from_tokens(folder, *write_tokens(raw_paths, folder))
        report("`--help`", lmtools("--help"))
        first_run(folder)
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
