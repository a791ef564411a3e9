"""A model on disk is its ARPA file and the two files beside it."""

import logging
import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lmtools.ngram.arpa_reading import read_arpa_with_form
from lmtools.ngram.arpa_writing import write_arpa
from lmtools.ngram.assumptions import with_assumptions
from lmtools.ngram.bundled import model_source
from lmtools.ngram.description import Description, described_names, description_path, find_description
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.packed import PackedModel
from lmtools.ngram.readings import Readings, read_readings, readings_path, write_readings
from lmtools.ngram.well_formed import well_formed
from lmtools.runtime.files import check_output, is_stream, replaced_together
from lmtools.runtime.progress import step
from lmtools.runtime.sources import Input, Output, loaded_model, path_of
from lmtools.settings import Unit

_log = logging.getLogger(__name__)


def _three_files(model: Input | Output) -> list[str]:
    """The paths of a model's ARPA file, description and readings. None for a pipe."""
    path = path_of(model)
    return [path, description_path(path), readings_path(path)] if path and not is_stream(model) else []


def files_of_models(*models: Input | None) -> list[Input]:
    """Every file that opening these models may read, so that no output replaces one."""
    files: list[Input] = []
    for model in filter(None, models):
        files.append(model_source(model))
        for name in (model_source(model), *described_names(model)):
            files += _three_files(name)
    return files


def check_model_output(output: Output, inputs: Sequence[Input | None]) -> None:
    """Refuse, before any work is done, a name under which one of the three files would replace an input."""
    for path in _three_files(output):
        check_output(path, inputs)


def writing_model(output: Output) -> AbstractContextManager[None]:
    """A block in which a model's three files are written. None replaces an old file until all are complete."""
    return replaced_together(_three_files(output))


@dataclass(frozen=True)
class StoredModel:
    """A model that was read, with its description. Its readings are beside the name `home`, if it has one."""

    path: Input
    model: BackoffModel
    checksum: str
    description: Description
    home: str | None
    packed: PackedModel | None = None
    # The words that have been given another case since it was read.
    renamed: Mapping[str, str] = field(default_factory=dict)

    def readings(self) -> Readings:
        """The readings stored beside the model. It warns if they are missing, or are another model's."""
        if self.home is None:
            return {}
        if os.path.isfile(readings_path(self.home)):
            readings = read_readings(self.home, self.checksum, self.model.ids.keys() | self.renamed.keys())
            return {self.renamed.get(word, word): forms for word, forms in readings.items()}
        if self.description.counts:
            message = "%s is missing, so the readings and written forms of the model's words are guessed"
            _log.warning(message, readings_path(self.home))
        return {}

    def parts(self) -> "ModelParts":
        return ModelParts(self.model, self.description, self.readings())

    def as_built(self, unit: Unit | None = None, *, reverse: bool = False) -> Description:
        """The description, with the user's unit and direction, or else with assumed ones and a warning."""
        return with_assumptions(self.path, self.description, self.model, unit, reverse)


def open_model(path: Input, threads: int | None = None) -> StoredModel:
    """Read any toolkit's ARPA file without changing it, on up to `threads` threads."""
    loaded = loaded_model(path)
    if isinstance(loaded, StoredModel):
        return loaded
    model, form = read_arpa_with_form(path, threads)
    checksum = str(form.checksum)
    return StoredModel(path, model, checksum, *find_description(path, checksum, model.sizes))


def load_model(path: Input, min_order: int = 1) -> StoredModel:
    """Any toolkit's model, made `well_formed` so that it can be changed and written."""
    with step("Reading the model"):
        stored = open_model(path)
        return replace(stored, model=well_formed(stored.model, min_order), packed=None)


class ModelParts(NamedTuple):
    """A model in memory, with what is written beside it."""

    model: BackoffModel
    description: Description
    readings: Readings


def save_model(model: BackoffModel, path: Output, description: Description, readings: Readings) -> None:
    """Write a model's ARPA file, readings and description."""
    counts = {"unknown_types": 0, **description.counts, "ngrams": model.sizes}
    with step("Writing the model"), writing_model(path):
        checksum = write_arpa(model, path)
        write_readings(path, checksum, readings.items())
        replace(description, counts=counts, checksum=checksum).write(path)
