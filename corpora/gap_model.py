"""Train the bundled gap model from J-CRe3, JSUT and Koniwa. Their credits are in lmtools/gaps/data/NOTICE."""

import argparse
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

import lmtools
from corpora import jsut, koniwa
from corpora.repositories import Repository
from lmtools.gaps.labels import HOLDS_FILLER, label_gaps
from lmtools.gaps.model import GapModel, load_gap_model
from lmtools.pipeline.analysis import read_words
from lmtools.runtime.files import write_text
from lmtools.runtime.progress import enable_progress

JCRE3 = Repository("riken-grp/J-CRe3", "c3b0394eae86469adebe78b53749c05542803fa2", ("transcriptions",))
LICENCE = "CC BY-SA 4.0; trained on J-CRe3, JSUT and Koniwa, credited in the NOTICE file of lmtools"


def _save(path: Path, lines: Iterable[str]) -> Path:
    write_text(path, "".join(f"{line}\n" for line in lines))
    return path


def prepare(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files of spontaneous speech, and those of speech that was read aloud."""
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
    return [JCRE3.get(folder) / JCRE3.files[0], *talks], [sentences, *stories]


def with_filler_rate_of(model: GapModel, spontaneous: list[Path]) -> GapModel:
    """Most of the data is read aloud and has no fillers, so shift their bias to the rate of the rest."""
    data = label_gaps(read_words(spontaneous))
    features, wanted = model.inventory.features(data.words), HOLDS_FILLER[data.labels].mean()
    crf = model.crf
    for _ in range(20):
        rate = (crf.marginals(features) @ HOLDS_FILLER).mean()
        crf = replace(crf, bias=(crf.bias + HOLDS_FILLER * np.log(wanted / rate)).astype(np.float32))
    return replace(model, crf=crf)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m corpora.gap_model", description=__doc__)
    parser.add_argument(
        "--downloads", type=Path, default=Path("build/corpora"), help="where the corpora are kept"
    )
    parser.add_argument("-o", "--output", type=Path, default=Path("build/default.model"))
    options = parser.parse_args()
    enable_progress()
    try:
        spontaneous, read_aloud = prepare(options.downloads)
        first = options.downloads / "prepared" / "unshifted.model"
        result = lmtools.train([*spontaneous, *read_aloud], first, held_out=0)
        model = with_filler_rate_of(load_gap_model(first), spontaneous)
        model.save(options.output, {"licence": LICENCE, "training": result.as_dict()})
    except (lmtools.LmtoolsError, OSError) as error:
        sys.exit(f"error: {error}")
    print(
        f"Wrote {options.output}: {result.words:,} words, {result.pauses:,} pauses, {result.fillers:,} fillers"
    )


if __name__ == "__main__":
    main()
