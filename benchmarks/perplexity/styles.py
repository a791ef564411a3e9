"""The styles and `train --base`: python -m benchmarks.perplexity.styles FOLDER... --text PATH --test PATH"""

import argparse
import logging
import random
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np

import lmtools
from benchmarks.common.measure import print_header, print_row
from lmtools import Settings
from lmtools.gaps.labels import HOLDS_FILLER, HOLDS_PAUSE, label_gaps
from lmtools.gaps.model import STYLES, load_gap_model
from lmtools.gaps.training import score_events
from lmtools.pipeline.analysis import read_words

SIZES = (1_000, 2_000, 5_000, 20_000)
DRAWS = 5
SEEDS = 4


def documents_of(inputs, folder):
    """The tokens of each document, with its own pauses and fillers."""
    lmtools.annotate(inputs, folder / "marked.tok")
    return [line.split() for line in (folder / "marked.tok").read_text("utf-8").splitlines()]


def is_word(token):
    return token != "<sp>" and not token.endswith("+F")


def write_transcript(documents, path):
    """As tagged text, which is analysed in context and is quick to read again."""
    lines = (
        "".join(f"(F {token[:-2]})" if token.endswith("+F") else token for token in tokens)
        for tokens in documents
    )
    path.write_text("\n".join(lines), "utf-8")
    return path


def first_words(speakers, words, draw):
    """Whole speakers in a random order, as a user would transcribe them, until there are this many words."""
    for documents in random.Random(draw).sample(speakers, len(speakers)):
        for tokens in documents:
            yield tokens
            words -= sum(map(is_word, tokens))
            if words <= 0:
                return


class Scorer:
    """Scores gap models on the test. The vocabulary has the words of the text and the speakers, and all fillers."""

    def __init__(self, text, test, spoken, folder):
        text_documents = documents_of(text, folder)
        self.text = write_transcript(text_documents, folder / "text.txt")
        self.test = write_transcript(documents_of(test, folder), folder / "test.txt")
        self.labelled = label_gaps(read_words(test))
        self.lm = folder / "lm.arpa"
        words = {token for tokens in text_documents + spoken for token in tokens}
        words.update(*(load_gap_model(style).filler_words for style in STYLES))
        self.vocab = folder / "vocab.txt"
        self.vocab.write_text("\n".join(sorted(words)), "utf-8")

    def perplexity(self, model, seeds=SEEDS, **options):
        options = {"pauses": "crf", "fillers": "sample", "break_share": 0, "vocab": self.vocab} | options
        results = []
        for seed in range(seeds):
            lmtools.build(self.text, self.lm, Settings(model=model, seed=seed, jobs=1, **options))
            results.append(lmtools.perplexity(self.lm, self.test, Settings(jobs=1)).pp)
        return np.mean(results)

    def scores(self, model):
        """Bits per gap for pauses and for fillers, and perplexity."""
        loaded = load_gap_model(model)
        marginals = loaded.crf.marginals(loaded.inventory.features(self.labelled.words))
        losses = [
            score_events(marginals @ holds, holds[self.labelled.labels], 0.5).log_loss
            for holds in (HOLDS_PAUSE, HOLDS_FILLER)
        ]
        return [*losses, self.perplexity(model)]


def filler_rates(texts, folder):
    print_header("Text", "Style", "Fillers in 100 words", "With `--rewrite`", "Commonest")
    for text, style in product(texts, STYLES):
        rates = []
        for rewrite in (False, True):
            lmtools.annotate(text, folder / "said.tok", Settings(model=style, rewrite=rewrite))
            tokens = [token for token in (folder / "said.tok").read_text("utf-8").split() if token[0] != "<"]
            fillers = Counter(token[:-2] for token in tokens if token.endswith("+F"))
            rates.append(f"{100 * fillers.total() / (len(tokens) - fillers.total()):.1f}")
        commonest = [f"{form} {count / fillers.total():.0%}" for form, count in fillers.most_common(3)]
        print_row(text.name, style, *rates, ", ".join(commonest))


def compare_styles(scorer, trained):
    print_header("Smoothing", "Fillers", "Vocabulary", "Trained", *STYLES)
    rows = [("wb", "sample", scorer.vocab), ("wb", "sample", None), ("kn", "expected", scorer.vocab)]
    for smoothing, fillers, vocab in rows:
        options = {"smoothing": smoothing, "fillers": fillers, "vocab": vocab}
        seeds = SEEDS if fillers == "sample" else 1
        own, *styles = (scorer.perplexity(model, seeds, **options) for model in (trained, *STYLES))
        cells = [f"{pp:.1f} ({pp / own - 1:+.1%})" for pp in styles]
        print_row(smoothing, fillers, "common" if vocab else "each model's own", f"{own:.1f}", *cells)


def learning_curve(scorer, speakers, base, folder):
    def show(words, start, runs):
        pause, filler, pp = np.mean(runs, axis=0)
        worst = max(run[2] for run in runs)
        print_row(f"{words:,}", start or "", f"{pause:.3f}", f"{filler:.3f}", f"{pp:.1f}", f"{worst:.1f}")

    print_header("Words", "`--base`", "Pause loss", "Filler loss", "PP", "PP of the worst draw")
    show(0, base, [scorer.scores(base)])
    total = sum(is_word(token) for documents in speakers for tokens in documents for token in tokens)
    for words in (*(size for size in SIZES if size < total), total):
        for start in (None, base):
            runs = []
            for draw in range(DRAWS if words < total else 1):
                spoken = write_transcript(first_words(speakers, words, draw), folder / "drawn.txt")
                lmtools.train(spoken, folder / "drawn.model", held_out=0, base=start)
                runs.append(scorer.scores(folder / "drawn.model"))
            show(words, start, runs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spoken", nargs="+", type=Path, help="folders with a file for each speaker")
    parser.add_argument("--text", required=True)
    parser.add_argument("--test", required=True)
    parser.add_argument("--written", nargs="*", type=Path, default=[], help="texts to count fillers in")
    parser.add_argument("--base", default="dialogue")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        filler_rates(options.written, folder)
        speakers = [documents_of(file, folder) for path in options.spoken for file in sorted(path.iterdir())]
        spoken = [tokens for documents in speakers for tokens in documents]
        scorer = Scorer(options.text, options.test, spoken, folder)
        lmtools.train(options.spoken, folder / "all.model", held_out=0)
        compare_styles(scorer, folder / "all.model")
        learning_curve(scorer, speakers, options.base, folder)


if __name__ == "__main__":
    main()
