"""Durations and selection on real data: python -m tests.benchmarks.second_pass DATA WORK_FOLDER PART...

DATA holds jvs/, jsut/, diet/ and audio/words/. Julius's logs are kept in WORK_FOLDER, and are used again.
"""

import argparse
import gzip
import math
import re
import subprocess
import time
from pathlib import Path

import numpy as np

import lmtools
from lmtools import Settings
from lmtools.corpus.normalise import normalise
from lmtools.morphology.mecab import words_of
from lmtools.morphology.morae import split_morae
from lmtools.morphology.phones import kana_phones
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.reranking import score_lists
from lmtools.rescoring.nbest.reading import read_nbest
from tests.benchmarks.measure import LMTOOLS, measure, print_header, print_row
from tests.benchmarks.words import aligned_words, decoded, rows_of, spoken_phones, word_wavs

ALIGNMENTS = ["-walign", "-palign", "-separatescore", "-fallback1pass"]
PAPER_PHONES = 4_600_000


def phone_lines(path):
    header, *lines = gzip.decompress(path.read_bytes()).decode().splitlines(keepends=True)
    return header, lines


def subset(source, target, keeps):
    header, lines = phone_lines(source)
    target.write_text(header + "".join(line for line in lines if keeps(*line.split("\t", 2)[:2])), "utf-8")
    return target


def prediction(data, work):
    jvs = data / "jvs/phones.tsv.gz"
    jsut = data / "jsut/phones.tsv.gz"
    text = data / "jsut/sentences.tsv"
    fifth = re.compile("[05]$").search
    cases = [
        ("JVS", jvs, lambda s, u: not (fifth(s) or fifth(u)), lambda s, u: fifth(s) and fifth(u), None),
        ("JSUT", jsut, lambda u, _: not fifth(u), lambda u, _: fifth(u), None),
        ("JSUT with words", jsut, lambda u, _: not fifth(u), lambda u, _: fifth(u), text),
    ]
    print_header("Data", "Training phones", "Test phones", "Leaves", "Tree", "Linear, by context", "Linear")
    for name, source, trains, tests, sentences in cases:
        trained = lmtools.train_durations(
            subset(source, work / "train.tsv", trains), work / "model", text=sentences
        )
        found = lmtools.evaluate_durations(
            work / "model", subset(source, work / "test.tsv", tests), text=sentences
        )
        errors = (f"{error:.2f} ms" for error in found.error_sd_ms.values())
        print_row(name, f"{trained.phones:,}", f"{found.phones:,}", trained.leaves, *errors)


def size(data, work):
    """JVS over and over as new speakers, with lengths changed at random, until it has the paper's 4.6M phones."""
    header, lines = phone_lines(data / "jvs/phones.tsv.gz")
    spoken_phones_in_copy = sum(not re.search("(sp|sil.)$", line) for line in lines)
    draw = np.random.default_rng(0)
    with open(work / "large.tsv", "w", encoding="utf-8") as table:
        table.write(header)
        for copy in range(math.ceil(PAPER_PHONES / spoken_phones_in_copy)):
            for line, change in zip(lines, draw.uniform(0.8, 1.1, len(lines)).tolist(), strict=True):
                speaker, name, start, end, phone = line.split("\t")
                end = float(start) + change * (float(end) - float(start))
                table.write(f"{speaker}-{copy}\t{name}\t{start}\t{end:.4f}\t{phone}")
    run = measure([*LMTOOLS, "duration", "train", work / "large.tsv", "-o", work / "model"])
    print(f"\n{run.output}{run.seconds:.0f} s, {run.megabytes:,.0f} MB")
    (work / "large.tsv").unlink()


def export_pair(inputs, folder, lexicon=None, weights=None, **options):
    for reverse in (False, True):
        lmtools.build(
            inputs, folder / f"{reverse}.arpa", Settings(reverse=reverse, **options), weights=weights
        )
    lmtools.export_julius(folder / "False.arpa", folder, backward=folder / "True.arpa", lexicon=lexicon)
    return folder / "lm.jconf"


def mora_model(data, work):
    """A trigram of morae from JSUT's accent phrases. A long vowel goes with the mora before it."""
    lines = []
    for row in rows_of(data / "jsut/sentences.tsv"):
        for phrase in re.split("[#_]", row["katakana"]):
            kana = re.sub("[^ァ-ー]", "", phrase)
            line = " ".join(split_morae(kana))
            lines.append(line.replace(" ー", "ー").replace("ッ ", "ッ"))
    (work / "morae.tok").write_text("\n".join(lines), "utf-8")
    morae = {mora for line in lines for mora in line.split()}
    (work / "morae.dict").write_text("".join(f"{m} {m}\n" for m in sorted(morae) if kana_phones(m)), "utf-8")
    return export_pair(work / "morae.tok", work / "morae", work / "morae.dict", format="tokens")


def rescoring(data, work):
    rows = rows_of(data / "audio/words/index.tsv")
    (work / "phones.ref").write_text("".join(f"{row['id']} {' '.join(spoken_phones(row))}\n" for row in rows))
    options = ["-C", mora_model(data, work), "-n", 30, "-output", 30, *ALIGNMENTS]
    wavs = word_wavs(data / "audio", work, rows)
    dev = decoded(work / "dev.log", wavs[::3], *options)
    test = decoded(work / "test.log", [wav for number, wav in enumerate(wavs) if number % 3], *options)
    lmtools.train_durations(data / "jvs/phones.tsv.gz", work / "jvs.model")
    aligned = aligned_words(data / "audio", work)
    tuning = {wav.stem for wav in wavs[::3]}
    lines = [
        f"{name}\t{start:.2f}\t{end:.2f}\t{phone}\n"
        for name in sorted(tuning & aligned.keys())
        for phone, start, end in aligned[name]
    ]
    (work / "tuning.tsv").write_text("".join(["utt\tstart\tend\tphone\n", *lines]))
    lmtools.train_durations(work / "tuning.tsv", work / "words.model", min_leaf=50)
    for name in ("jvs.model", "words.model"):
        print(f"\n{name}", flush=True)
        line = ["duration", "rescore", work / name, test, "--tune", dev, "--reference", work / "phones.ref"]
        subprocess.run([*LMTOOLS, *line, "-o", work / "rescored.txt"], check=True)

    model = DurationModel.load(work / "jvs.model")
    nbest = read_nbest(test, 1)
    scores = np.array([hypothesis.total for hypotheses in nbest.values() for hypothesis in hypotheses])
    # One utterance first, so that compiling is not timed.
    first = next(iter(nbest))
    score_lists(model, {first: nbest[first]}, scores)
    started = time.perf_counter()
    score_lists(model, nbest, scores).ranks(1)
    print(f"{len(scores):,} hypotheses, {len(scores) / (time.perf_counter() - started):,.0f} a second")


def selection(data, work):
    """The words' own list is not used: the model is an open one, cut into short utterances at random."""
    rows = rows_of(data / "audio/words/index.tsv")
    split = [" ".join(word.surface for word in words_of(normalise(row["word"]))) for row in rows]
    (work / "words.ref").write_text(
        "".join(f"{row['id']} {w}\n" for row, w in zip(rows, split, strict=True)), "utf-8"
    )
    (work / "jsut.txt").write_text(
        "\n\n".join(row["text"] for row in rows_of(data / "jsut/sentences.tsv")), "utf-8"
    )
    options = {"pauses": "random", "pause_rate": 0.7, "break_share": 1, "fillers": "none", "order": 2}
    jconf = export_pair(
        [work / "jsut.txt", data / "diet/part0.txt.xz"], work / "words", weights=[30, 1], **options
    )
    wavs = word_wavs(data / "audio", work, rows)
    logs = [
        decoded(work / f"{name}.log", wavs, "-C", jconf, *ALIGNMENTS, model=name) for name in ("mono", "ptm")
    ]
    line = ["select", "train", *logs, "--reference", work / "words.ref", "--lm", work / "words/False.arpa"]
    subprocess.run([*LMTOOLS, *line, "-o", work / "selector"], check=True)


def main():
    parts = {part.__name__: part for part in (prediction, size, rescoring, selection)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("parts", nargs="+", choices=parts)
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    for name in options.parts:
        parts[name](options.data, options.work.resolve())


if __name__ == "__main__":
    main()
