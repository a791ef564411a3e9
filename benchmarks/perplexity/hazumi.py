"""Perplexity on Hazumi: python -m benchmarks.perplexity.hazumi SPOKEN... --text PATH --test PATH

The rows of IPAdic need PyPI's ipadic.
"""

import argparse
import tempfile
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path

import lmtools
from benchmarks.common.measure import print_header, print_row
from lmtools import Settings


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


def split_by_ipadic(source, output, pauses):
    """The words without fillers, joined and split again. A pause inside a word moves to its end."""
    import fugashi
    import ipadic

    tagger = fugashi.GenericTagger(f"{ipadic.MECAB_ARGS} -Owakati")
    lmtools.annotate(source, output, Settings(pauses=pauses, fillers="none"))
    lines = []
    for line in output.read_text("utf-8").replace("<unk>", "").splitlines():
        phrases = line.replace(" ", "").split("<sp>")
        pause_offsets = list(accumulate(map(len, phrases[:-1])))
        words = tagger.parse("".join(phrases)).split()
        spans = pairwise(accumulate(map(len, words), initial=0))
        marks = (" <sp>" * any(start < offset <= end for offset in pause_offsets) for start, end in spans)
        lines.append(" ".join(word + mark for word, mark in zip(words, marks, strict=True)) + "\n")
    output.write_text("".join(lines), "utf-8")
    return output


def other_analyser(text, test, gaps, model):
    split = (
        split_by_ipadic(text, model.with_name("text"), "none"),
        split_by_ipadic(test, model.with_name("test"), "marked"),
    )
    print_header("Words", "No pauses", "CRF pauses", "Change")
    for name, (own_text, own_test) in {"UniDic": (text, test), "IPAdic": split}.items():
        scores = []
        for settings in (Settings(pauses="none"), Settings(pauses="crf", model=gaps, break_share=0)):
            lmtools.build(own_text, model, replace(settings, fillers="none"))
            scores.append(lmtools.perplexity(model, own_test, Settings(fillers="none")).pp)
        print_row(name, *(f"{pp:.2f}" for pp in scores), f"{scores[1] / scores[0] - 1:+.1%}")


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
        other_analyser(options.text, options.test, gaps, model)
        equal_sizes(options.text, options.test, gaps, model)


if __name__ == "__main__":
    main()
