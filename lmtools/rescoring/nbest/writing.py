"""Writing the chosen results."""

from collections.abc import Mapping
from pathlib import Path

from lmtools.rescoring.nbest import kaldi_tables
from lmtools.runtime.files import PathLike, write_text


def write_best(path: PathLike, best: Mapping[str, str]) -> None:
    """Write each utterance's id and text on a line, as in Kaldi's `text`. A line break becomes a space."""
    lines = [f"{name} {' '.join(text.strip().splitlines())}\n" for name, text in best.items()]
    write_text(path, "".join(lines))


def files_of_lists(*lists: PathLike | None) -> list[PathLike]:
    """All that reading these N-best lists may read."""
    paths = list(filter(None, lists))
    return paths + [Path(path, name) for path in paths for name in kaldi_tables.TABLES]
