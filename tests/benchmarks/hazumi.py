"""Perplexity on Hazumi: python -m tests.benchmarks.hazumi SPOKEN... --text PATH --test PATH"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import lmtools
from lmtools import Settings
from tests.benchmarks.measure import print_header, print_row


def pause_methods(text, test, gaps, model):
    rows = [
        ("none", "none", None), ("random", "none", None), ("trigram", "none", gaps), ("crf", "none", None),
        ("crf", "none", gaps), ("marked", "none", None), ("crf", "sample", gaps), ("marked", "marked", None),
    ]  # fmt: skip
    print_header("Pauses", "Fillers", "Gap model", "PP")
    for pauses, fillers, trained in rows:
        lmtools.build(text, model, Settings(pauses=pauses, fillers=fillers, model=trained, break_share=0))
        result = lmtools.perplexity(model, test, Settings(fillers="none" if fillers == "none" else "marked"))
        print_row(pauses, fillers, "trained" if trained else "bundled", f"{result.pp:.2f}")


def equal_sizes(text, test, gaps, model):
    """Each smoothing without a cut-off, pruned to the size of the default model and to larger ones."""
    usual, small = (
        Settings(model=gaps, pauses="crf", fillers="sample", break_share=0),
        model.with_stem("small"),
    )
    sizes = [sum(lmtools.build(text, model, usual).ngrams) * times for times in (1, 2, 4)]
    print_header("Smoothing", "Fillers", *(f"{size:,} n-grams" for size in sizes))
    for smoothing, fillers in (("wb", "sample"), ("kn", "sample"), ("wb", "expected"), ("kn", "expected")):
        lmtools.build(text, model, replace(usual, smoothing=smoothing, fillers=fillers, cutoff=0))
        cells = []
        for size in sizes:
            lmtools.prune(model, small, size=size)
            cells.append(f"{lmtools.perplexity(small, test).pp:.2f}")
        print_row(smoothing, fillers, *cells)
    print_header("Smoothing", "Fillers", "Cut-off", "N-grams", "PP")
    for smoothing in ("wb", "kn"):
        for cutoff in (1, 0.3):
            built = lmtools.build(text, model, replace(usual, smoothing=smoothing, cutoff=cutoff))
            print_row(
                smoothing, "sample", cutoff, sum(built.ngrams), f"{lmtools.perplexity(model, test).pp:.2f}"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spoken", nargs="+")
    parser.add_argument("--text", required=True)
    parser.add_argument("--test", required=True)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        gaps, model = Path(temporary) / "gaps.model", Path(temporary) / "lm.arpa"
        print(lmtools.train(options.spoken, gaps, held_out=0))
        pause_methods(options.text, options.test, gaps, model)
        equal_sizes(options.text, options.test, gaps, model)


if __name__ == "__main__":
    main()
