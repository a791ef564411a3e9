"""`export ctc` and `export nemo`: write a model of subword pieces for an end-to-end recogniser."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from lmtools.errors import input_error
from lmtools.export import pieces
from lmtools.morphology.tokenizer_files import Tokenizer
from lmtools.ngram.arpa_writing import write_arpa
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.model_files import files_of_models, load_model
from lmtools.runtime.file_sets import check_set, writing_set
from lmtools.runtime.files import write_text
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, PathLike, takes_streams
from lmtools.settings import MAX_ORDER

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PiecesExport(Result):
    """What `export ctc` or `export nemo` wrote.

    Attributes:
        files: The paths of the files.
        tokens: The number of the recogniser's tokens; for CTC, with the blank.
        usage: The lines of Python that load the files.
    """

    files: list[str]
    tokens: int
    usage: str


def _load(path: Input) -> tuple[BackoffModel, Tokenizer]:
    stored = load_model(path, min_order=2)
    file = stored.description.tokenizer
    if file is None or not file.is_subword:
        raise input_error(
            path,
            None,
            "is not a model of subword pieces; build it with --tokenizer, and keep its .json file",
        )
    if stored.description.settings["reverse"]:
        raise input_error(path, None, "runs backward; build it without --reverse")
    return stored.model, file.tokenizer


def _write(folder: PathLike, contents: Mapping[str, BackoffModel | str], source: Input) -> list[str]:
    paths = {name: Path(folder, name) for name in contents}
    check_set(folder, paths, files_of_models(source))
    with writing_set(folder, paths):
        for name, content in contents.items():
            if isinstance(content, str):
                write_text(paths[name], content)
            else:
                write_arpa(content, paths[name])
    return list(map(str, paths.values()))


@takes_streams
def export_ctc(model: Input, folder: PathLike) -> PiecesExport:
    """Write `lm.arpa` and `tokens.txt` for flashlight and torchaudio, and `labels.json` for pyctcdecode.

    Args:
        model: An ARPA file that was built with a tokenizer.
        folder: Where to write. It is made if need be.

    Returns:
        The files written, and the lines that load them.

    Raises:
        LmtoolsError: The model is malformed, has no tokenizer or runs backward, or an output would replace it.
    """
    loaded, tokenizer = _load(model)
    if loaded.order > MAX_ORDER:
        _log.warning("the usual builds of flashlight and KenLM load no order above %d", MAX_ORDER)
    tokens, blank = pieces.ctc_tokens(tokenizer)
    contents: dict[str, BackoffModel | str] = {
        "lm.arpa": loaded,
        "tokens.txt": "".join(f"{token}\n" for token in tokens),
        "labels.json": pieces.pyctcdecode_labels(tokenizer),
    }
    words = list(map(pieces.for_pyctcdecode, loaded.vocabulary))
    if words != loaded.vocabulary:
        contents["pyctcdecode.arpa"] = replace(loaded, vocabulary=words)
    arpa, tokens_path, labels, *other = files = _write(folder, contents, model)

    space = next((token for token in ("▁", "Ġ", "&#32;", "<space>", "|") if token in tokens), None)
    usage = pieces.CTC_USAGE.format(
        model=arpa,
        tokens=tokens_path,
        labels=labels,
        words=[*other, arpa][0],
        blank=blank,
        silence=space or blank,
        space=pieces.for_pyctcdecode(space or "▁"),
    )
    return PiecesExport(files, len(tokens), usage)


@takes_streams
def export_nemo(model: Input, folder: PathLike) -> PiecesExport:
    """Write `lm.arpa` for NeMo's NGPU-LM, which names each piece by its id.

    Args:
        model: An ARPA file that was built with the NeMo model's tokenizer.
        folder: Where to write. It is made if need be.

    Returns:
        The file written, and the lines that load it.

    Raises:
        LmtoolsError: The model is malformed, has no tokenizer, runs backward or has too many pieces for NeMo, or an
            output would replace it.
    """
    loaded, tokenizer = _load(model)
    if any(tokenizer.words[pieces.MAX_NEMO_PIECES :]):
        raise input_error(
            model,
            None,
            f"has more pieces than NeMo can name ({pieces.MAX_NEMO_PIECES:,}); use a smaller tokenizer",
        )
    files = _write(folder, {"lm.arpa": pieces.nemo_model(loaded, tokenizer)}, model)
    size = len(tokenizer.words)
    return PiecesExport(files, size, pieces.NEMO_USAGE.format(model=files[0], size=size))
