"""Writing the chosen results."""

from collections.abc import Mapping
from pathlib import Path

from lmtools.runtime.files import PathLike, write_text

_KALDI_TABLES = ("text", "ac_cost", "lm_cost", "phones.ctm", "words.ctm")


def write_best(path: PathLike, best: Mapping[str, str]) -> None:
    """Write each utterance's id and text on a line, as in Kaldi's `text`. A line break becomes a space."""
    lines = [f"{name} {' '.join(text.strip().splitlines())}\n" for name, text in best.items()]
    write_text(path, "".join(lines))


def files_of_lists(*lists: PathLike | None) -> list[PathLike]:
    """All that reading these N-best lists may read."""
    paths = list(filter(None, lists))
    return paths + [Path(path, name) for path in paths for name in _KALDI_TABLES]
