"""Koniwa's finished recordings as timed text, in the form of ELAN's tab export."""

import json
from collections.abc import Iterator
from pathlib import Path

from corpora.repositories import Repository

TALKS = ("data/amagasaki/amagasaki__2011_04_20.json", "data/free_culture_2012/free_culture_2012__1.json")
STORIES = tuple(
    f"data/tnc/tnc__{name}.json" for name in ("gongitsune", "kumonoito", "nezuminoyomeiri", "tebukurowokaini")
)
KONIWA = Repository("koniwa/koniwa", "3cdb55454cbde94d07be84ccd39ad68f2a336c4f", TALKS + STORIES)


def timed_rows(recording: Path) -> Iterator[str]:
    """A row for each segment of a recording's JSON file: the tier, start, end and text."""
    segments = json.loads(recording.read_text("utf-8"))["annotation"]
    for segment in segments:
        # Level 2 is verbatim, and is given only where it differs from level 0.
        said = segment["data"]["text_level2"] or segment["data"]["text_level0"]
        text = " ".join(said.split())
        yield f"speech\t{segment['start']:.3f}\t{segment['end']:.3f}\t{text}"
