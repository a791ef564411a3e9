"""Perplexity on Hazumi: python -m tests.benchmarks.hazumi SPOKEN... --text PATH --test PATH"""

import argparse
import tempfile
from pathlib import Path

import lmtools
from lmtools import Settings
from tests.benchmarks.measure import print_header, print_row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spoken", nargs="+")
    parser.add_argument("--text", required=True)
    parser.add_argument("--test", required=True)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        gaps, model = Path(temporary) / "gaps.model", Path(temporary) / "lm.arpa"
        print(lmtools.train(options.spoken, gaps, held_out=0))
        rows = [
            ("none", "none", None), ("random", "none", None), ("trigram", "none", gaps), ("crf", "none", None),
            ("crf", "none", gaps), ("marked", "none", None), ("crf", "sample", gaps), ("marked", "marked", None),
        ]  # fmt: skip
        print_header("Pauses", "Fillers", "Gap model", "PP", "PP*")
        for pauses, fillers, trained in rows:
            lmtools.build(
                options.text, model, Settings(pauses=pauses, fillers=fillers, model=trained, break_share=0)
            )
            result = lmtools.perplexity(
                model, options.test, Settings(fillers="none" if fillers == "none" else "marked")
            )
            print_row(
                pauses,
                fillers,
                "trained" if trained else "bundled",
                f"{result.pp:.2f}",
                f"{result.pp_star:.2f}",
            )


if __name__ == "__main__":
    main()
