"""Writing the chosen results."""

from collections.abc import Mapping

from lmtools.runtime.files import PathLike, write_text


def write_best(path: PathLike, best: Mapping[str, str]) -> None:
    """Write each utterance's id and text on a line, as in Kaldi's `text`. A line break becomes a space."""
    lines = [f"{name} {' '.join(text.strip().splitlines())}\n" for name, text in best.items()]
    write_text(path, "".join(lines))
