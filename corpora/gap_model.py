"""Build the bundled styles from J-CRe3, JSUT, Koniwa and published figures. See lmtools/gaps/data/NOTICE."""

import argparse
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from corpora import jsut, koniwa
from corpora.filler_figures import PAUSES_BESIDE_A_FILLER
from corpora.repositories import Repository
from corpora.style_forms import dialogue_forms, lecture_forms
from corpora.style_gaps import calibrated, shares_at_start, shares_between_words, with_filler_labels
from lmtools import LmtoolsError
from lmtools.gaps.filler_forms import FillerSelection
from lmtools.gaps.labels import HOLDS_FILLER, label_gaps
from lmtools.gaps.model import DEFAULT_STYLE, GapModel
from lmtools.gaps.training import fit_gap_model
from lmtools.morphology.words import START, Words, join_words
from lmtools.pipeline.analysis import read_words
from lmtools.runtime.files import write_text
from lmtools.runtime.progress import enable_progress
from lmtools.settings import DEFAULT_L2
from lmtools.wording.rates import learn_rates
from lmtools.wording.rule_files import read_rules
from lmtools.wording.rules import Rates

JCRE3 = Repository("riken-grp/J-CRe3", "c3b0394eae86469adebe78b53749c05542803fa2", ("transcriptions",))
LICENCE = (
    "CC BY-SA 4.0; built from J-CRe3, JSUT, Koniwa and published figures, credited in lmtools' NOTICE file"
)


@dataclass(frozen=True)
class Speech:
    """J-CRe3's `dialogues`, Koniwa's `talks`, and JSUT and Koniwa's stories, which were `read_aloud`."""

    dialogues: Words
    talks: Words
    read_aloud: Words


def _save(path: Path, lines: Iterable[str]) -> Path:
    write_text(path, "".join(f"{line}\n" for line in lines))
    return path


def prepare(folder: Path) -> Speech:
    """Get the corpora into `folder`, unless they are there, and analyse them."""
    recordings = koniwa.KONIWA.get(folder)
    talks, stories = (
        [
            _save(folder / "prepared" / f"{Path(name).stem}.tsv", koniwa.timed_rows(recordings / name))
            for name in names
        ]
        for names in (koniwa.TALKS, koniwa.STORIES)
    )
    sentences = _save(
        folder / "prepared" / "jsut.txt", jsut.transcript(jsut.LABELS.get(folder), jsut.TEXT.get(folder))
    )
    dialogues = JCRE3.get(folder) / JCRE3.files[0]
    return Speech(read_words(dialogues), read_words(talks), read_words([sentences, *stories]))


def contraction_rates(speech: Words) -> Rates:
    """The rates of the contractions that `speech` moves. All others follow the rule file.

    The open corpora cannot speak for the other rules: how a sentence ends depends on who is spoken to, which in
    J-CRe3 is a robot half of the time, and the talks have under 4,000 words.
    """
    contractions = next(rules for rules in read_rules() if any(rule.name == "te-iru" for rule in rules))
    learned = learn_rates(speech, [contractions])
    return {
        rule.key: learned[rule.key]
        for rule in contractions
        if any(abs(learned[rule.key][option.text] - option.rate) > 1e-9 for option in rule.alternatives)
    }


def rates_without_replies() -> Rates:
    """A lecturer answers nobody, so no paragraph opens with a reply such as はい."""
    turn = next(rule for rules in read_rules() for rule in rules if rule.name == "turn")
    return {turn.key: {option.text: 0.0 for option in turn.alternatives}}


def build_styles(speech: Speech) -> dict[str, GapModel]:
    """Each style, by its name."""
    text, _ = join_words([speech.read_aloud, speech.dialogues, speech.talks]).without_fillers()
    pauses = fit_gap_model(label_gaps(text), DEFAULT_L2)
    common = replace(pauses, crf=with_filler_labels(pauses.crf))

    # A document starts after a silence, as what follows a pause does. Acted turns start with fewer fillers.
    turns = label_gaps(speech.dialogues)
    acted_start = HOLDS_FILLER[turns.labels[turns.words.ids == START]].mean()
    turn_start = (PAUSES_BESIDE_A_FILLER + acted_start) / 2

    lecture = calibrated(common, text, shares_between_words(), shares_at_start(PAUSES_BESIDE_A_FILLER))
    dialogue = calibrated(common, text, shares_between_words(), shares_at_start(turn_start))
    return {
        "lecture": replace(
            lecture,
            selection=lecture_forms(),
            rates={**contraction_rates(speech.talks), **rates_without_replies()},
        ),
        "dialogue": replace(
            dialogue,
            selection=dialogue_forms(FillerSelection.train(turns)),
            rates=contraction_rates(speech.dialogues),
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m corpora.gap_model", description=__doc__)
    parser.add_argument(
        "--downloads", type=Path, default=Path("build/corpora"), help="where the corpora are kept"
    )
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("build/default.model"), help="the file of the default style"
    )
    parser.add_argument(
        "--styles", type=Path, help="a folder that also gets lecture.model and dialogue.model"
    )
    options = parser.parse_args()
    enable_progress()
    try:
        styles = build_styles(prepare(options.downloads))
        outputs = {options.output: DEFAULT_STYLE}
        if options.styles:
            outputs |= {options.styles / f"{name}.model": name for name in styles}
        for path, name in outputs.items():
            styles[name].save(path, {"style": name, "licence": LICENCE})
            print(f"Wrote {path}")
    except (LmtoolsError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
