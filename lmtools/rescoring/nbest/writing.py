"""Writing the chosen results."""

from collections.abc import Mapping

from lmtools.runtime.files import PathLike, write_text


def write_best(path: PathLike, best: Mapping[str, str]) -> None:
    """Write each utterance's id and words on a line, as in Kaldi's `text`."""
    write_text(path, "".join(f"{name} {words}\n" for name, words in best.items()))
