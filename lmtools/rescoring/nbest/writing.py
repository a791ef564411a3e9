"""Writing the chosen results."""

from collections.abc import Mapping
from pathlib import Path

from lmtools.rescoring.nbest import kaldi_tables
from lmtools.runtime.files import write_text
from lmtools.runtime.sources import Input, Output, name_of


def write_best(path: Output, best: Mapping[str, str]) -> None:
    """Write each utterance's id and text on a line, as in Kaldi's `text`. A line break becomes a space."""
    lines = [f"{name} {' '.join(text.strip().splitlines())}\n" for name, text in best.items()]
    write_text(path, "".join(lines))


def files_of_lists(*lists: Input | None) -> list[Input]:
    """Every path that reading these N-best inputs may open, including the tables in a Kaldi folder."""
    paths = list(filter(None, lists))
    return paths + [Path(name_of(path), name) for path in paths for name in kaldi_tables.TABLES]
