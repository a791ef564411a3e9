"""Word errors of Kaldi under each way to use pauses: make bench-kaldi KALDI=FOLDER HAZUMI=FOLDER TEXT=WRITTEN

The turns, speakers and texts are those of the benchmark for Julius.
"""

from dataclasses import dataclass, replace

import lmtools
from benchmarks.common.measure import print_header, print_row
from benchmarks.decoding.julius import Bench, options_parser
from benchmarks.decoding.silences import silences_of, write_silences
from lmtools import Settings
from lmtools.ngram.model_files import load_model
from tests.kaldi import Recipe


@dataclass(frozen=True)
class Row:
    """`silence` is Kaldi's own 0.5 if None, one probability for all gaps, or "by word"."""

    name: str
    changes: dict
    silence: float | str | None = None


NO_PAUSES = {"pauses": "none"}
FILLERS_ALONE = Row("Fillers alone", NO_PAUSES)
BY_WORD = Row("Fillers, and the odds of silence for each word", NO_PAUSES, "by word")
ROWS = [
    FILLERS_ALONE,
    Row("No pauses or fillers", NO_PAUSES | {"fillers": "none"}),
    Row("Pauses and fillers", {}),
    Row("Those, with optional silence at 0.02 and no breaks", {"break_share": 0}, 0.02),
    Row("Fillers, with optional silence at 0.1", NO_PAUSES, 0.1),
    BY_WORD,
]


def heard(recipe, text, settings, row, turns):
    model, with_pauses = recipe.folder / "lm.arpa", recipe.folder / "pauses.arpa"
    lmtools.build(text, model, replace(settings, **row.changes))
    wavs = {name: wav for name, (wav,) in turns.whole.items()}
    export = recipe.export(model)
    if row.silence == "by word":
        lmtools.build(text, with_pauses, settings)
        write_silences(export, *silences_of(load_model(model).model, load_model(with_pauses).model))
    elif row.silence:
        write_silences(export, {}, row.silence)
    return recipe.decode(recipe.graph(export), wavs) / "text"


def table(title, recipe, text, settings, rows, turns):
    """The sign tests are against the first row."""
    print_header(title, "Word errors", "p", "Character errors", "p")
    first = None
    for row in rows:
        own = heard(recipe, text, settings, row, turns)
        first = first or own
        result = lmtools.error_rates(turns.reference, own, against=first)
        words = f"{result.words.error_rate:.1%}", f"{result.sign_test.p_value:.2g}"
        characters = f"{result.characters.error_rate:.1%}", f"{result.character_sign_test.p_value:.2g}"
        print_row(row.name, *words, *characters)


def prepared(hazumi, folder):
    bench = Bench(hazumi, folder)
    gaps = folder / "gaps.model"
    if not gaps.exists():
        lmtools.train([hazumi / f"Hazumi{version}" / "elan" for version in (1712, 1902)], gaps, held_out=0)
    return bench, Recipe(folder / "recipe"), Settings(model=gaps, pauses="crf", fillers="sample")


def main():
    options = options_parser(__doc__).parse_args()
    bench, recipe, trained = prepared(options.hazumi, options.output.resolve())
    alike = options.hazumi / "Hazumi1911" / "elan"
    rows = [FILLERS_ALONE, ROWS[2], BY_WORD]
    table("Like speech as text; tuning turns", recipe, alike, trained, ROWS, bench.tuning)
    table("Written text; tuning turns", recipe, options.written, Settings(rewrite=True), rows, bench.tuning)
    table("Like speech as text; test turns", recipe, alike, trained, rows, bench.test)
    table("Written text; test turns", recipe, options.written, Settings(rewrite=True), rows, bench.test)


if __name__ == "__main__":
    main()
