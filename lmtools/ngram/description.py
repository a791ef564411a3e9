"""`lm.arpa.json`: what an ARPA file cannot say about itself."""

import json
import logging
import os
from dataclasses import dataclass, field
from typing import Any, get_args

from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.errors import input_error
from lmtools.morphology.analyser import ANALYSER, require_same_analyser
from lmtools.morphology.tokenizer_files import TokenizerFile
from lmtools.ngram.bundled import model_source
from lmtools.runtime.archive import parse_json, require, whole_number
from lmtools.runtime.compression import other_names
from lmtools.runtime.files import is_stream, write_text
from lmtools.runtime.sources import Input, Output, name_of, path_of
from lmtools.settings import SentenceEnd, Unit
from lmtools.version import __version__

KIND = "model description"
# Version 1 has no checksum and no user dictionary. Version 2 has terms of three fields.
FORMAT_VERSION = 3
_ALLOWED = {"unit": get_args(Unit), "sentence_end": get_args(SentenceEnd), "reverse": (False, True)}
_log = logging.getLogger(__name__)


def description_path(model: str) -> str:
    return f"{model}.json"


@dataclass(frozen=True)
class Description:
    """How a model was built: its `settings`, its `inputs` and the sizes of its text. All three may be empty.

    `counts` includes `ngrams`, the size of each order, and `unknown_types`, the m of PP*.
    """

    settings: dict[str, Any] = field(default_factory=dict)
    inputs: list[dict[str, Any]] = field(default_factory=list)
    counts: dict[str, Any] = field(default_factory=dict)
    # Text that the model scores is split as this says. A pruned copy of an older model keeps it.
    analyser: dict[str, str] = field(default_factory=ANALYSER.copy)
    # What `build --tune` chose.
    tuning: dict[str, Any] | None = None
    checksum: str | None = None
    user_dictionary: UserDictionary = NO_TERMS
    tokenizer: TokenizerFile | None = None

    @property
    def unknown_types(self) -> int:
        return int(self.counts.get("unknown_types", 0))

    @property
    def normalisation(self) -> str:
        return self.analyser["normalisation"]

    @property
    def is_analysed(self) -> bool:
        """Whether lmtools is known to have split some of its text into words."""
        return any(each.get("format") not in ("tokens", "counts", "arpa") for each in self.inputs)

    def require_words(self, model: Input) -> None:
        """Raise LmtoolsError if the model's tokens are a recogniser's pieces."""
        if self.tokenizer and self.tokenizer.is_subword:
            message = "has a recogniser's pieces, not words; it is for `export ctc`, `export nemo` and Fusion"
            raise input_error(model, None, message)

    def describes(self, checksum: str | None, sizes: list[int] | None) -> bool:
        """Whether this describes a model with this checksum, or failing that, with these sizes."""
        if checksum and self.checksum:
            return checksum == self.checksum
        return sizes is None or sizes == self.counts.get("ngrams")

    def write(self, model: Output) -> None:
        """Write the description beside the model, unless the model went to a pipe."""
        if not is_stream(model):
            header = {"kind": KIND, "format_version": FORMAT_VERSION, "version": __version__}
            stored = {**header, **vars(self), "user_dictionary": self.user_dictionary.terms}
            # The format's key for the tokenizer is "cutter".
            del stored["tokenizer"]
            stored["cutter"] = self.tokenizer.stored() if self.tokenizer else None
            write_text(
                description_path(name_of(model)), json.dumps(stored, ensure_ascii=False, indent=2) + "\n"
            )


def _parse(path: str) -> Description:
    try:
        with open(path, "rb") as stream:
            stored = parse_json(stream.read())
        if stored["format_version"] > FORMAT_VERSION:
            raise input_error(path, None, f"has format version {stored['format_version']}; upgrade lmtools")
        require_same_analyser(path, stored["analyser"], quietly=True)
        description = Description(
            settings=dict(stored["settings"]),
            inputs=list(map(dict, stored["inputs"])),
            counts=dict(stored["counts"]),
            analyser=stored["analyser"],
            tuning=stored.get("tuning"),
            checksum=None if stored["format_version"] == 1 else str(stored["checksum"]),
            user_dictionary=UserDictionary.restore(stored.get("user_dictionary", ())),
            tokenizer=TokenizerFile.restore(stored["cutter"]) if stored.get("cutter") else None,
        )
        whole_number(description.counts["unknown_types"], "unknown_types")
        for name, values in _ALLOWED.items():
            require(description.settings.get(name, values[0]) in values, name)
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        message = f"is not an lmtools {KIND}, or is damaged ({error}); remove it, or build the model again"
        raise input_error(path, None, message) from None
    return description


def described_names(model: Input) -> list[str]:
    """The names of a model that have a description beside them.

    Its own name is tried, then its names before it was compressed or unpacked, then those of the file it links to.
    """
    path = path_of(model_source(model))
    files = (path, os.path.realpath(path)) if path else ()
    names = [name for file in files for name in (file, *other_names(file))]
    return [name for name in names if os.path.isfile(description_path(name))]


def find_description(
    model: Input, checksum: str | None, sizes: list[int] | None
) -> tuple[Description, str | None]:
    """A model's description and the name that its side files are under.

    Without a description it is empty. The name is None if the only one found describes another model.
    """
    described = described_names(model)
    for name in described:
        description = _parse(description_path(name))
        if description.describes(checksum, sizes):
            return description, name
    if described:
        _log.warning("%s describes another model, and is ignored", description_path(described[0]))
        return Description(), None
    return Description(), path_of(model)
