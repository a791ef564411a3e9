"""What `build --tune` gains: python -m benchmarks.perplexity.tuning TEXT... --speech PATH --tune PATH --test PATH

`--speech` is a transcript. With its marks taken out it is a text of its own, and is added to the last TEXT.
"""

import argparse
import logging
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import lmtools
from benchmarks.common.measure import hardware, print_header, print_row
from lmtools import Settings
from lmtools.ngram.arpa_reading import read_arpa


def write_as_plain_text(speech, path):
    lmtools.annotate(speech, path, Settings(pauses="none", fillers="none"))
    path.write_text(path.read_text("utf-8").replace(" ", ""), "utf-8")


def timed_build(*arguments, **options):
    started = time.perf_counter()
    result = lmtools.build(*arguments, **options)
    return result, time.perf_counter() - started


def measure(inputs, fillers, options, folder):
    """Tuning gets no vocabulary. Its model is then built again, beside the others, with the words of them all."""
    model, vocabulary = folder / "lm.arpa", folder / "vocabulary"
    given = Settings(fillers=fillers, no_cache=True)
    _, usual_seconds = timed_build(inputs, model, given)
    words = set(read_arpa(model).vocabulary)
    result, tuned_seconds = timed_build(inputs, model, given, tune=options.tune)
    words.update(read_arpa(model).vocabulary)
    vocabulary.write_text("\n".join(sorted(words)), "utf-8")

    def perplexity(weights=None, **changes):
        lmtools.build(inputs, model, replace(given, vocab=vocabulary, **changes), weights=weights)
        return lmtools.perplexity(model, options.test, Settings(fillers=fillers)).pp

    baseline = perplexity(pauses="none")
    others = (
        perplexity(),
        perplexity(pauses="none", smoothing="kn"),
        perplexity(**{choice.setting: choice.value for choice in result.tuning.choices}),
    )
    cells = [f"{pp:.1f} ({pp / baseline:.2f})" for pp in others]
    return f"{baseline:.1f}", *cells, f"{tuned_seconds / usual_seconds:.0f}×", f"`{result.tuning.flags}`"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="*", type=Path)
    parser.add_argument("--speech", required=True)
    parser.add_argument("--tune", required=True)
    parser.add_argument("--test", required=True)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    print(hardware())
    with tempfile.TemporaryDirectory() as temporary:
        plain = Path(temporary, "speech")
        write_as_plain_text(options.speech, plain)
        cases = [([plain], None), ([plain], "none")]
        cases += [([text], None) for text in options.texts]
        cases += [([text, plain], None) for text in options.texts[-1:]]
        print_header("Text", "WB, no pauses", "Defaults", "KN, no pauses", "Tuned", "Time", "Chosen")
        for inputs, fillers in cases:
            name = " + ".join(path.name for path in inputs) + (", `--fillers none`" if fillers else "")
            print_row(name, *measure(inputs, fillers, options, Path(temporary)))


if __name__ == "__main__":
    main()
