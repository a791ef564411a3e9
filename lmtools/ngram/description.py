"""`lm.arpa.json`: what an ARPA file cannot say about itself."""

import json
import logging
import os
from dataclasses import dataclass, field
from typing import Any

from lmtools.errors import input_error
from lmtools.morphology.analyser import ANALYSER, require_same_analyser
from lmtools.runtime.files import PathLike, is_stream, write_text
from lmtools.version import __version__

KIND, FORMAT_VERSION = "model description", 1
_log = logging.getLogger(__name__)


def description_path(model: PathLike) -> str:
    return f"{os.fspath(model)}.json"


@dataclass(frozen=True)
class Description:
    """`counts` has `ngrams`, the size of each order, and `unknown_types`, the m of PP*. All may be empty."""

    settings: dict[str, Any] = field(default_factory=dict)
    inputs: list[dict[str, Any]] = field(default_factory=list)
    counts: dict[str, Any] = field(default_factory=dict)
    # A pruned copy of an older model still has the older words.
    analyser: dict[str, str] = field(default_factory=ANALYSER.copy)
    # What `build --tune` chose.
    tuning: dict[str, Any] | None = None

    @property
    def unknown_types(self) -> int:
        return int(self.counts.get("unknown_types", 0))

    def write(self, model: PathLike) -> None:
        """Beside the model, unless that went to a pipe."""
        if not is_stream(model):
            header = {"kind": KIND, "format_version": FORMAT_VERSION, "version": __version__}
            text = json.dumps({**header, **vars(self)}, ensure_ascii=False, indent=2)
            write_text(description_path(model), text + "\n")


def _parse(path: str) -> Description:
    try:
        with open(path, "rb") as stream:
            stored = json.load(stream)
        if stored["format_version"] > FORMAT_VERSION:
            raise input_error(path, None, f"has format version {stored['format_version']}; upgrade lmtools")
        require_same_analyser(path, stored["analyser"])
        description = Description(
            dict(stored["settings"]),
            list(stored["inputs"]),
            dict(stored["counts"]),
            stored["analyser"],
            stored.get("tuning"),
        )
        if not isinstance(description.counts["unknown_types"], int):
            raise ValueError("unknown_types is not a whole number")
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        message = f"is not an lmtools {KIND}, or is damaged ({error}); remove it, or build the model again"
        raise input_error(path, None, message) from None
    return description


def read_description(model: PathLike, sizes: list[int] | None) -> Description:
    """An empty one if there is none, or if the model's `sizes` show that it describes another."""
    path = description_path(model)
    if not os.path.isfile(path):
        return Description()
    description = _parse(path)
    if sizes is not None and description.counts.get("ngrams") != sizes:
        _log.warning("%s describes another model, and is ignored", path)
        return Description()
    return description
