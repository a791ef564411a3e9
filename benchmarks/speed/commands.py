"""Speed and memory beside peers, on a corpus of raw text: python -m benchmarks.speed.commands TEXT... [--tune SPEECH]

Peers are fugashi, KenLM's lmplz and query, and IRSTLM. A row whose peer is not installed has no ratio.
The main rows are the pair of runs with the median ratio. Both sides of a pair read their input from the disk, and not
from the page cache, and replace an earlier output. That is the less kind case for lmtools.
"""

import argparse
import json
import os
import shlex
import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common.measure import (
    CORES,
    LMTOOLS,
    hardware,
    measure,
    measure_together,
    print_header,
    print_row,
)
from lmtools import Model
from lmtools.corpus.text_file import TextFile
from lmtools.inputs.files import expand_paths
from lmtools.ngram.arpa_reading import read_arpa

SAMPLE = Path(__file__).parents[2] / "corpora" / "sample" / "text.txt"
SCORED_WORDS, PART_BYTES = 20_000_000, 20_000_000
PAIRS = 3
PYTHON_CALLS = 20_000
TERMS = 26
REWRITTEN = ("--rewrite", "--smoothing", "kn")
AS_TOKENS = ("--format", "tokens", "--vocab-size", 0)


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
    """fugashi's words: all of them, all with IRSTLM's markers, and the first twenty million."""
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


def report(job, ours, name="", theirs=None, spread=""):
    against = (
        (f"{theirs.seconds:.1f} s", f"{ours.seconds / theirs.seconds:.2f}{spread}") if theirs else ("", "")
    )
    name += " (not installed)" * bool(name and not theirs)
    print_row(job, f"{ours.seconds:.1f} s", f"{ours.megabytes:,.0f} MB", name, *against)


def median_pair(pairs):
    return sorted(pairs, key=lambda pair: pair[0].seconds / (pair[1] or pair[0]).seconds)[len(pairs) // 2]


def report_pairs(job, name, pairs):
    ours, theirs = median_pair(pairs)
    ratios = [own.seconds / other.seconds for own, other in pairs if other]
    report(job, ours, name, theirs, f" ({min(ratios):.2f} to {max(ratios):.2f})" if len(ratios) > 1 else "")
    return ours


def start_cold(folder, *inputs):
    """Empty lmtools' cache, and drop these files from the page cache."""
    shutil.rmtree(folder / "cache", ignore_errors=True)
    for path in inputs if hasattr(os, "posix_fadvise") else ():
        with open(path, "rb") as stream:
            os.fsync(stream.fileno())
            os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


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
    """Beside KenLM's module, with both models loaded. The model has 20,000 words, so the text has others."""
    import kenlm

    quiet = kenlm.Config()
    quiet.show_progress = False
    ours, theirs = Model(path), kenlm.Model(str(path), quiet)
    lines = scored.read_text("utf-8").splitlines()
    few = lines[:PYTHON_CALLS]
    short = [" ".join(line.split()[:8]) for line in few]
    unknown = sum(any(word not in theirs for word in line.split()) for line in few) / len(few)
    ours.score(lines[0])

    def one_by_one(given):
        return list(map(ours.score, given))

    for job, work, given in (
        ("`Model.score_batch` on 20M words", ours.score_batch, lines),
        (f"`Model.score` on {len(few):,} lines, {unknown:.0%} with unknown words", one_by_one, few),
        ("The same on their first 8 words", one_by_one, short),
    ):
        pairs = [
            (seconds_of(partial(work, given)), seconds_of(partial(list, map(theirs.score, given))))
            for _ in range(PAIRS)
        ]
        own, other = sorted(pairs, key=lambda pair: pair[0] / pair[1])[PAIRS // 2]
        print_row(job, f"{own:.2f} s", "", "`kenlm.Model.score`", f"{other:.2f} s", f"{own / other:.2f}")


def first_run(folder):
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(folder / "compiled")}
    command = [*LMTOOLS, "build", SAMPLE, "--no-cache", "-o", folder / "lm.arpa"]
    report("Build the sample, at first use", measure(command, env=empty_cache))
    report("Build the sample", measure(command, env=empty_cache))


def beside_lmplz(folder, plain, order):
    files = ["-T", folder, "--text", plain, "--arpa", folder / "peer.arpa"]
    start_cold(folder, plain)
    theirs = peer("lmplz", "-o", order, "-S", "2G", "--discount_fallback", *files)
    start_cold(folder, plain)
    options = ["--smoothing", "kn", "--order", order, "-o", folder / "lm.arpa"]
    return lmtools("build", plain, *AS_TOKENS, *options), theirs


def beside_query(folder, scored):
    start_cold(folder, folder / "lm.arpa", scored)
    theirs = peer("query", "-v", "summary", folder / "lm.arpa", source=scored)
    start_cold(folder, folder / "lm.arpa", scored)
    return lmtools("ppl", folder / "lm.arpa", scored, "--format", "tokens"), theirs


def one_line(folder, job):
    (folder / "line").write_text("図書 館 は 開き ます\n", "utf-8")
    large, tiny = (
        partial(lmtools, "score", folder / name, folder / "line") for name in ("lm.arpa", "warm.arpa")
    )
    large()
    report_pairs(job, "a tiny model", [(large(), tiny()) for _ in range(PAIRS)])


def from_tokens(folder, plain, marked, scored):
    notes = []
    for order, count in ((5, 1), (3, PAIRS)):
        pairs = [beside_lmplz(folder, plain, order) for _ in range(count)]
        report_pairs(f"Tokens to Kneser-Ney, order {order}", "`lmplz`", pairs)
        one_line(folder, "`score` of one line with it, opened before")
        if pairs[0][1]:
            difference = largest_difference(folder / "lm.arpa", folder / "peer.arpa")
            notes.append(f"At order {order}, no value differs from lmplz's by more than {difference:.1e}")
    report_pairs(
        "`ppl` of 20M words with that trigram",
        "`query`",
        [beside_query(folder, scored) for _ in range(PAIRS)],
    )
    from_python(folder / "usual", scored)
    theirs = peer("tlm", f"-tr={marked}", "-n=3", "-lm=wb", "-bo=yes", "-ps=no", f"-o={folder / 'peer.arpa'}")
    ours = lmtools("build", plain, *AS_TOKENS, "--cutoff", 0, "-o", folder / "lm.arpa")
    report("Tokens to Witten-Bell", ours, "IRSTLM `tlm`", theirs)
    return notes


def first_part(text, folder):
    """About four million words."""
    with open(text, "rb") as stream:
        (folder / "part.txt").write_bytes(stream.read(PART_BYTES) + stream.readline())
    return folder / "part.txt"


def commonest_terms(text, folder):
    """A list of the text's most typical compounds. They stand in far more lines than a user's names would."""
    lmtools("terms", first_part(text, folder), "--compounds", "-o", folder / "terms.tsv")
    lines = (folder / "terms.tsv").read_text("utf-8").splitlines(keepends=True)
    (folder / "terms.tsv").write_text("".join(lines[:TERMS]), "utf-8")
    return folder / "terms.tsv"


def from_raw_text(texts, folder):
    def build(name, *options):
        start_cold(folder, *texts)
        return lmtools("build", *texts, *options, "-o", folder / name)

    def one_round():
        start_cold(folder, *texts)
        fugashi = [Path(sys.executable).with_name("fugashi"), "-Owakati"]
        return {
            "fugashi": measure_together([(fugashi, path, f"{path}.out") for path in texts]),
            "preset": build("again", *preset),
            "terms": build("again", *REWRITTEN, *terms),
            "no terms": build("kn", *REWRITTEN),
            "default": build("usual"),
        }

    def compare(job, ours, peer_name, theirs):
        return report_pairs(job, peer_name, [(each[ours], each[theirs]) for each in rounds])

    terms = ("--user-dict", commonest_terms(texts[0], folder))
    preset = ("--preset", "julius", *terms)
    rounds = [one_round() for _ in range(PAIRS)]
    usual = compare("Raw text, the default build", "default", "`fugashi -Owakati`", "fugashi")
    cached = lmtools("build", *texts, "-o", folder / "again")
    report("The same, analysis cached", cached, "the default build", usual)
    compare(f"`{' '.join(REWRITTEN)}` with {TERMS} terms", "terms", "without terms", "no terms")
    best = compare("`--preset julius` with those terms", "preset", "`fugashi -Owakati`", "fugashi")
    report("The same with `--memory 1G`", build("again", *preset, "--memory", "1G"), "without", best)
    report("`mix` the two models", lmtools("mix", folder / "usual", folder / "kn", "-o", folder / "mixed"))
    report(
        "`prune` the second", lmtools("prune", folder / "kn", "--threshold", 1e-8, "-o", folder / "pruned")
    )
    return [
        usual.output.replace(f"{folder}/", ""),
        lmtools("check", folder / "usual").output.splitlines()[-1],
    ]


def tuning(text, speech, folder):
    build = partial(lmtools, "build", first_part(text, folder), "--no-cache", "-o", folder / "tuned")
    pairs = []
    for _ in range(PAIRS):
        tuned = build("--json", *(f"--tune={path}" for path in speech))
        pairs.append((tuned, build(*shlex.split(json.loads(tuned.output)["tuning"]["flags"]))))
    report_pairs("`--tune` on 4M words", "a build with its flags", pairs)


def warm_up(folder):
    """Compile every loop, so that no row pays for it."""
    text = folder / "warm.txt"
    text.write_bytes(SAMPLE.read_bytes() * 100)
    (folder / "terms.tsv").write_text("図書館\n", "utf-8")
    preset = ["--preset", "julius", "--user-dict", folder / "terms.tsv"]
    for options in (preset, [], [*REWRITTEN, "--fillers", "expected"]):
        lmtools("build", text, *options, "--no-cache", "-o", folder / "warm.arpa")
    lmtools("ppl", folder / "warm.arpa", SAMPLE, "--no-cache")
    lmtools("build", text, "--format", "tokens", "--smoothing", "kn", "-o", folder / "lm.arpa")
    lmtools("prune", folder / "warm.arpa", "--threshold", 0, "-o", folder / "lm.arpa")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="+")
    parser.add_argument("--tune", nargs="+", metavar="SPEECH")
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        os.environ["LMTOOLS_CACHE"] = str(folder / "cache")
        warm_up(folder)
        raw_paths = split_for_cores(options.texts, folder)
        print_header("Job", "Time", "Memory", "Peer", "Its time", "Ratio")
        notes = from_raw_text(raw_paths, folder)
        notes += from_tokens(folder, *write_tokens(raw_paths, folder))
        if options.tune:
            tuning(raw_paths[0], options.tune, folder)
        report("`--help`", lmtools("--help"))
        first_run(folder)
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
