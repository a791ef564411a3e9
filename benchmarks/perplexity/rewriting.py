"""What rewriting gains: python -m benchmarks.perplexity.rewriting TEXT... --spoken PATH... --test PATH

The vocabulary is the commonest words of the spoken corpus, so that it is the same with and without rewriting.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import lmtools
from benchmarks.common.measure import print_header, print_row
from lmtools import Settings
from lmtools.wording.rule_files import BUNDLED_RULES

VOCABULARY = 3000
# Each row adds these passes to those above it.
STEPS = {
    "brackets, register, contractions": ("not said", "register", "contractions"),
    "+ predicates, joins": ("predicates", "joins"),
    "+ explaining, final particles": ("explaining", "final particles"),
    "+ discourse markers: `--rewrite`": ("discourse markers",),
}


def write_vocabulary(spoken, path):
    lmtools.annotate(spoken, path, Settings(pauses="none", fillers="none"))
    counts = Counter(path.read_text("utf-8").split())
    path.write_text("\n".join(word for word, _ in counts.most_common(VOCABULARY)), "utf-8")


def switching_off(kept_passes):
    """Rules that replace each bundled one of the other passes by one that matches nothing."""
    lines, current = [], None
    for line in BUNDLED_RULES.read_text("utf-8").splitlines():
        if line.startswith("=="):
            current = line.strip("= ")
        elif current and current not in kept_passes and line[:1].isalpha():
            lines.append(f"{line.partition(':')[0]}: [=none]\n")
    return "".join(lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="+")
    parser.add_argument("--spoken", nargs="+", required=True)
    parser.add_argument("--test", required=True)
    parser.add_argument("--model")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        vocabulary, rules, model = (Path(temporary, name) for name in ("vocabulary", "rules", "lm.arpa"))
        write_vocabulary(options.spoken, vocabulary)
        usual = Settings(model=options.model, smoothing="kn", fillers="none", break_share=0, vocab=vocabulary)

        def perplexities(settings):
            for text in options.texts:
                lmtools.build(text, model, settings)
                yield lmtools.perplexity(model, options.test, Settings(fillers="none")).pp

        print_header("Wording", *(Path(text).name for text in options.texts))
        as_written = list(perplexities(usual))
        print_row("as written", *(f"{pp:.0f}" for pp in as_written))
        kept = []
        for name, passes in STEPS.items():
            kept += passes
            switched_off = switching_off(kept)
            rules.write_text(switched_off, "utf-8")
            found = perplexities(replace(usual, rewrite=True, rules=rules if switched_off else None))
            print_row(
                name, *(f"{pp:.0f} ({pp / base:.2f})" for pp, base in zip(found, as_written, strict=True))
            )


if __name__ == "__main__":
    main()
