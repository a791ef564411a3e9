"""Word errors of Julius under each method: make bench-recognition HAZUMI=FOLDER TEXT=WRITTEN

The words are real turns of Hazumi 2010, and the voice is synthetic. A third of its speakers tune the decoder's
weights and the break share, and the others are the test. Versions 1712 and 1902 train the gap model. The text
is first version 1911 without its marks, and then the written text.
"""

import argparse
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import lmtools
from benchmarks.common.julius_runs import build_for_julius, decode
from benchmarks.common.measure import print_header, print_row
from benchmarks.common.turns import spoken_turns
from lmtools import Settings
from lmtools.export.julius import FORWARD, julius_models
from lmtools.ngram.arpa_writing import write_arpa
from lmtools.ngram.model_files import load_model

TEST_WORDS, TUNING_WORDS = 4000, 2000
# Language weight and word penalty, for both passes. The first are Julius's own.
WEIGHTS = [(8, -2), (10, -2), (12, -2), (14, -2), (12, -6)]
WIDE_SEARCH = ("-b", "2000", "-b2", "100")
BREAK_SHARES = (0, 0.1, 0.25, 0.5)


@dataclass(frozen=True)
class Row:
    """`against` names the row that it changes in one way."""

    name: str
    settings: Settings
    against: str | None = None


def transcript_rows(trained):
    paper = Settings(model=trained, pauses="crf", fillers="sample", break_share=0)
    bare = replace(paper, fillers="none")
    usual = replace(paper, break_share=Settings().break_share)
    return [
        Row("none", replace(bare, pauses="none")),
        Row("random", replace(bare, pauses="random"), "none"),
        Row("trigram", replace(bare, pauses="trigram"), "random"),
        Row("CRF", bare, "random"),
        Row("CRF, fillers (the paper)", paper, "CRF"),
        Row("+ default break share", usual, "CRF, fillers (the paper)"),
        Row("+ Kneser-Ney, expected fillers", best(usual), "+ default break share"),
        Row("`lecture`", replace(usual, model="lecture"), "+ default break share"),
        Row("`dialogue`", replace(usual, model="dialogue"), "+ default break share"),
    ]


def best(settings):
    return replace(settings, smoothing="kn", fillers="expected")


WRITTEN_ROWS = [
    Row("random", Settings(pauses="random", fillers="none")),
    Row("commas", Settings(pauses="comma", fillers="none"), "random"),
    Row("`lecture` (the default)", Settings(), "commas"),
    Row("+ `--rewrite`", Settings(rewrite=True), "`lecture` (the default)"),
    Row("+ `--smoothing kn`", Settings(rewrite=True, smoothing="kn"), "+ `--rewrite`"),
]


class Bench:
    def __init__(self, hazumi, folder):
        self.folder = folder
        speakers = sorted((hazumi / "Hazumi2010" / "elan").glob("*.eaf"))
        self.tuning_speakers = speakers[::3]
        self.tuning = spoken_turns(self.tuning_speakers, TUNING_WORDS, folder / "tuning")
        self.test = spoken_turns(sorted(set(speakers) - set(speakers[::3])), TEST_WORDS, folder / "test")
        self.weights = WEIGHTS[0]

    def export(self, text, settings, *, pair=True):
        export = self.folder / "julius"
        shutil.rmtree(export, ignore_errors=True)
        build_for_julius(text, self.folder / "lm.arpa", export, settings, pair=pair)
        return export

    def heard(self, export, recordings, weights=None, search=()):
        weight, penalty = weights or self.weights
        options = ("-lmp", weight, penalty, "-lmp2", weight, penalty, *search)
        return decode(export, recordings, self.folder / "results", *options)

    def tuning_errors(self, export, condition="whole", weights=None):
        heard = self.heard(export, getattr(self.tuning, condition), weights)
        return lmtools.error_rates(self.tuning.reference, heard).words.error_rate

    def cells(self, heard, other):
        """The test's word errors, with the sign test's p against the other result; and those near pauses."""
        result = lmtools.error_rates(self.test.reference, heard, against=other)
        test = f" ({result.sign_test.p_value:.2g})" if other else ""
        return f"{result.words.error_rate:.1%}{test}", f"{result.around_pauses.error_rate:.1%}"


def tune(bench, text, settings):
    print_header("Weight, penalty", "Word errors on the tuning turns")
    export = bench.export(text, settings)
    errors = {weights: bench.tuning_errors(export, weights=weights) for weights in WEIGHTS}
    for weights, rate in errors.items():
        print_row(weights, f"{rate:.1%}")
    bench.weights = min(errors, key=errors.get)


def break_shares(bench, text, settings):
    print_header("Break share", "Whole", "Cut")
    for share in BREAK_SHARES:
        export = bench.export(text, replace(settings, break_share=share))
        print_row(share, *(f"{bench.tuning_errors(export, condition):.1%}" for condition in ("whole", "cut")))


def methods(bench, text, rows, weights):
    print_header("Method", "Against", "Whole (p)", "Near pauses", "Cut (p)")
    whole, cut = {}, {}
    for row in rows:
        export = bench.export(text, row.settings)
        whole[row.name] = bench.heard(export, bench.test.whole, weights)
        cut[row.name] = bench.heard(export, bench.test.cut, weights)
        errors_if_cut, _ = bench.cells(cut[row.name], cut.get(row.against))
        print_row(
            row.name, row.against or "", *bench.cells(whole[row.name], whole.get(row.against)), errors_if_cut
        )


def without_long_pauses(export):
    lines = (export / "words.dict").read_text("utf-8").splitlines(keepends=True)
    kept = [line for line in lines if not (line.startswith("<sp>") and "sil" in line)]
    (export / "words.dict").write_text("".join(kept), "utf-8")


def with_lower_orders(export):
    """The whole forward model, of which Julius's first pass takes the bigrams."""
    (export / "lm.jconf").write_text("-nlr forward.arpa\n-v words.dict\n")


def with_lower_orders_in_the_pair(export):
    forward, backward = (load_model(export.parent / name).model for name in ("lm.arpa", "lm-backward.arpa"))
    write_arpa(julius_models(forward, backward, has_true_lower_orders=True)[FORWARD], export / FORWARD)


def export_choices(bench, text, settings):
    """What each choice of `export julius` gains, with Julius's own weights."""
    print_header("Export", "Whole (p against the first)", "Near pauses")
    usual = None
    for name, pair, change in (
        ("pair", True, None),
        ("pair, with the forward model's own lower orders", True, with_lower_orders_in_the_pair),
        ("forward model alone, from which a pair is derived", False, None),
        ("forward model alone, with its own lower orders", False, with_lower_orders),
        ("pair, `<sp>` only as `sp`", True, without_long_pauses),
    ):
        export = bench.export(text, settings, pair=pair)
        if change:
            change(export)
        heard = bench.heard(export, bench.test.whole, WEIGHTS[0])
        print_row(name, *bench.cells(heard, usual))
        usual = usual or heard


def further_losses(bench, text, more_speech, written, settings):
    """Each row adds one thing to the row above. The first has Julius's own weights."""
    print_header("Step", "Unknown words", "Whole (p against the row above)", "Near pauses")
    model, export = bench.folder / "lm.arpa", bench.folder / "julius"
    heard = []

    def measure(name, weights=WEIGHTS[0], search=(), **export_options):
        shutil.rmtree(export, ignore_errors=True)
        lmtools.export_julius(model, export, **export_options)
        unknown = lmtools.perplexity(model, bench.test.reference, Settings(fillers="none")).oov_rate
        above = heard[-1] if heard else None
        heard.append(bench.heard(export, bench.test.whole, weights, search))
        print_row(name, f"{unknown:.1%}", *bench.cells(heard[-1], above))

    lmtools.build(text, model, settings)
    measure("version 1911 as text")
    lmtools.build([text, *more_speech], model, settings)
    measure("+ 1712 and 1902 as text")
    with_written = replace(settings, rewrite=True, order=3, cutoff=0)
    lmtools.build([text, *more_speech, *written], model, with_written, tune=bench.tuning_speakers)
    measure("+ the written text, rewritten, at weights from `--tune`")
    measure("+ `--reading-weights`", reading_weights=True)
    measure("+ tuned decoder weights", bench.weights, reading_weights=True)
    measure(f"+ `{' '.join(WIDE_SEARCH)}`", bench.weights, WIDE_SEARCH, reading_weights=True)


def options_parser(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("hazumi", type=Path, help="holds Hazumi1712, Hazumi1902, Hazumi1911 and Hazumi2010")
    parser.add_argument("written", nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True, help="keeps audio and results, to resume")
    return parser


def main():
    options = options_parser(__doc__).parse_args()
    bench = Bench(options.hazumi, options.output.resolve())
    text, trained = options.hazumi / "Hazumi1911" / "elan", bench.folder / "gaps.model"
    training = [options.hazumi / f"Hazumi{version}" / "elan" for version in (1712, 1902)]
    if not trained.exists():
        lmtools.train(training, trained, held_out=0)
    usual = Settings(model=trained, pauses="crf", fillers="sample")
    tune(bench, text, usual)
    break_shares(bench, text, usual)
    export_choices(bench, text, best(usual))
    methods(bench, text, transcript_rows(trained), bench.weights)
    # Weights that suit a small model of like speech are too high for this one.
    methods(bench, options.written, WRITTEN_ROWS, WEIGHTS[0])
    further_losses(bench, text, training, options.written, best(usual))


if __name__ == "__main__":
    main()
