"""Predicting phone lengths, and what training costs: python -m benchmarks.rescoring.durations DATA WORK PART...

DATA holds jvs/ and jsut/. Speakers and sentences whose number ends in 0 or 5 are the test. `steps` never reads
them: it holds out those that end in 1 or 6, on which the tree's settings were chosen.
"""

import argparse
import gzip
import math
import re
from pathlib import Path

import numpy as np
from scipy.stats import norm

import lmtools
from benchmarks.common.measure import LMTOOLS, measure, print_header, print_row
from lmtools.rescoring.durations.growth import GrowthOptions
from lmtools.rescoring.durations.timed_phones import read_timed_phones
from lmtools.rescoring.durations.training import default_growth, train_model

PAPER_PHONES = 4_600_000
TEST, DEVELOPMENT, TRAINING = {0}, {1}, {2, 3, 4}


def phone_lines(path):
    header, *lines = gzip.decompress(path.read_bytes()).decode().splitlines(keepends=True)
    return header, lines


def subset(data, corpus, fifths, target):
    """The phones whose sentence, and speaker if there are several, have a number in these fifths."""
    header, lines = phone_lines(data / corpus / "phones.tsv.gz")
    id_columns = header.split("\t").index("start")

    def is_kept(line):
        return all(int(name[-1]) % 5 in fifths for name in line.split("\t")[:id_columns])

    target.write_text("".join([header, *filter(is_kept, lines)]), "utf-8")
    return target


def prediction(data, work):
    print_header(
        "Data", "Training phones", "Test phones", "Tree", "With --paper", "Linear, by context", "Linear"
    )
    for corpus, text in (("jvs", None), ("jsut", None), ("jsut", data / "jsut/sentences.tsv")):
        training = subset(data, corpus, DEVELOPMENT | TRAINING, work / "train.tsv")
        test = subset(data, corpus, TEST, work / "test.tsv")
        trees = []
        for paper in (False, True):
            trained = lmtools.train_durations(training, work / "model", text=text, paper=paper)
            found = lmtools.evaluate_durations(work / "model", test, text=text)
            trees.append(found.error_sd_ms["tree"])
        errors = (*trees, found.error_sd_ms["linear_context"], found.error_sd_ms["linear"])
        name = corpus.upper() + (" with words" if text else "")
        print_row(name, f"{trained.phones:,}", f"{found.phones:,}", *(f"{error:.2f} ms" for error in errors))


def steps(data, work):
    """From the paper's tree to the default one. Each row adds one change to the row above."""
    for corpus in ("jsut", "jvs"):
        training = read_timed_phones(subset(data, corpus, TRAINING, work / "train.tsv"))
        development = read_timed_phones(subset(data, corpus, DEVELOPMENT, work / "development.tsv"))
        usual = default_growth(training)
        growths = {"the paper's": GrowthOptions()}
        growth = GrowthOptions()
        for setting in ("min_leaf", "asks_neighbours", "prior_count"):
            growth = growth._replace(**{setting: getattr(usual, setting)})
            growths[f"+ {setting}"] = growth

        print_header(corpus.upper(), "Leaves", "Error", "Mean log10 P(d, given v)")
        for name, growth in growths.items():
            model = train_model(training, None, growth).model
            samples = model.samples(development)
            mean, variance = model.tree.predict(samples)
            log10 = norm.logpdf(samples.milliseconds, mean, variance**0.5).mean() / math.log(10)
            print_row(
                name, model.tree.leaves, f"{(mean - samples.milliseconds).std():.2f} ms", f"{log10:.3f}"
            )
        baseline = model.prediction_errors(development)["linear_context"]
        print_row("linear, by context", "", f"{baseline.std():.2f} ms", "")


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
    for flags in ([], ["--paper"]):
        run = measure([*LMTOOLS, "duration", "train", work / "large.tsv", "-o", work / "model", *flags])
        print(f"\n{' '.join(flags) or 'Default'}: {run.seconds:.0f} s, {run.megabytes:,.0f} MB\n{run.output}")
    (work / "large.tsv").unlink()


def main():
    parts = {part.__name__: part for part in (prediction, steps, size)}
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
