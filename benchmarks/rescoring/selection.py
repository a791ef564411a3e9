"""Selection on connected speech: python -m benchmarks.rescoring.selection HAZUMI WRITTEN... -o FOLDER

The turns are real ones of Hazumi 2010, in a synthetic voice. Version 1911 is the spoken-style model's text, and
versions 1712 and 1902 train its gap model. Audio and Julius's logs are kept in FOLDER, and are used again.
"""

import argparse
import subprocess
from pathlib import Path

import lmtools
from benchmarks.common.isolated_words import decoded
from benchmarks.common.julius_runs import build_for_julius
from benchmarks.common.measure import LMTOOLS, print_header, print_row
from benchmarks.common.turns import spoken_turns
from lmtools import Settings
from lmtools.api.rerank import load_language_model
from lmtools.evaluation.error_rates.matching import References
from lmtools.evaluation.error_rates.utterances import read_utterances
from lmtools.evaluation.error_rates.wer import sign_test
from lmtools.rescoring.selection.cross_validation import cross_validated_choices
from lmtools.rescoring.selection.stretches import read_stretches
from lmtools.rescoring.selection.word_errors import error_table, gains_of

WORDS = 9000
# Julius's own.
LM_WEIGHT = 8
ALIGNMENTS = ["-walign", "-separatescore", "-fallback1pass"]


def exported(text, folder, settings):
    if not (folder / "lm.jconf").exists():
        build_for_julius(text, folder / "lm.arpa", folder, settings)
    return folder


def plain_against_detailed(logs, reference, lm):
    """What fillers and the kinds of nouns add to the features."""
    references = References(read_utterances(reference).tokens, with_fillers=False)
    tables = []
    for is_plain in (True, False):
        stretches = read_stretches(*logs, load_language_model(lm), LM_WEIGHT, [], is_plain=is_plain)
        gains = gains_of(stretches, references)
        tables.append(error_table(stretches, references, cross_validated_choices(stretches, gains), gains))
    plain, detailed = tables
    print_header("Method", "Errors with plain features", "With fillers and kinds of nouns", "p")
    for method in ("pos", "vote"):
        test = sign_test(detailed[method], plain[method])
        print_row(method, sum(plain[method]), sum(detailed[method]), f"{test.p_value:.2g}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hazumi", type=Path, help="holds Hazumi1712, Hazumi1902, Hazumi1911 and Hazumi2010")
    parser.add_argument("written", nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    folder = options.output.resolve()
    elan = {version: options.hazumi / f"Hazumi{version}" / "elan" for version in (1712, 1902, 1911, 2010)}

    turns = spoken_turns(sorted(elan[2010].glob("*.eaf")), WORDS, folder / "turns")
    # In order of speaker, so that few speakers are in two folds.
    wavs = [wav for name in sorted(turns.whole) for wav in turns.whole[name]]
    if not (folder / "gaps.model").exists():
        lmtools.train([elan[1712], elan[1902]], folder / "gaps.model", held_out=0)
    spoken = exported(
        elan[1911], folder / "spoken", Settings(model=folder / "gaps.model", pauses="crf", fillers="sample")
    )
    written = exported(options.written, folder / "written", Settings(pauses="comma", fillers="none"))
    lmtools.mix([spoken / "lm.arpa", written / "lm.arpa"], folder / "both.arpa")

    def log_of(language, acoustic):
        log = folder / f"{language.name}-{acoustic}.log"
        return decoded(log, wavs, "-C", language / "lm.jconf", *ALIGNMENTS, model=acoustic)

    usual = log_of(spoken, "ptm")
    for title, first, lm in (
        ("Monophones against PTM", log_of(spoken, "mono"), spoken / "lm.arpa"),
        (
            "A written-style against a spoken-style language model",
            log_of(written, "ptm"),
            folder / "both.arpa",
        ),
    ):
        print(f"\n{title}\n", flush=True)
        line = [
            "select",
            "train",
            first,
            usual,
            "--reference",
            turns.reference,
            "-o",
            folder / "selector.model",
        ]
        subprocess.run([*LMTOOLS, *line, "--lm", lm, "--lm-weight", str(LM_WEIGHT)], check=True)
        plain_against_detailed([first, usual], turns.reference, lm)


if __name__ == "__main__":
    main()
