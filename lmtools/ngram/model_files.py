"""A model on disk is its ARPA file and the two files beside it."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from lmtools.ngram.arpa_reading import read_arpa_with_form
from lmtools.ngram.arpa_writing import write_arpa
from lmtools.ngram.assumptions import with_assumptions
from lmtools.ngram.description import Description, described_names, description_path, find_description
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.packed import PackedModel
from lmtools.ngram.readings import Readings, read_readings, readings_path, write_readings
from lmtools.ngram.well_formed import well_formed
from lmtools.runtime.files import PathLike, check_output, is_stream, replaced_together
from lmtools.runtime.progress import step
from lmtools.runtime.streams import behind
from lmtools.settings import Unit


def _three_files(model: PathLike) -> list[PathLike]:
    return [] if is_stream(model) else [model, description_path(model), readings_path(model)]


def files_of_models(*models: PathLike | None) -> list[PathLike]:
    """All that reading these models may read."""
    files: list[PathLike] = []
    for model in filter(None, models):
        files.append(model)
        for name in (model, *described_names(model)):
            files += _three_files(name)
    return files


def check_model_output(output: PathLike, inputs: Sequence[PathLike | None]) -> None:
    """Refuse, before any work is done, a name under which one of the three files would replace an input."""
    for path in _three_files(output):
        check_output(path, inputs)


def writing_model(output: PathLike) -> AbstractContextManager[None]:
    """None of a model's three files is replaced until the block has written all."""
    return replaced_together(_three_files(output))


@dataclass(frozen=True)
class StoredModel:
    """A model with what was found beside it. `home` is the name that its readings are under; None if they are stale."""

    path: PathLike
    model: BackoffModel
    checksum: str
    description: Description
    home: str | None
    packed: PackedModel | None = None

    def readings(self) -> Readings:
        return read_readings(self.home) if self.home else {}

    def as_built(self, unit: Unit | None = None, *, reverse: bool = False) -> Description:
        """Its description, with the user's unit and direction, or with assumed ones of which it warns."""
        return with_assumptions(self.path, self.description, self.model, unit, reverse)


def open_model(path: PathLike, threads: int | None = None) -> StoredModel:
    """Any toolkit's model as it is, parsed on up to `threads` threads."""
    loaded = behind(path).loaded
    if isinstance(loaded, StoredModel):
        return loaded
    model, form = read_arpa_with_form(path, threads)
    checksum = str(form.checksum)
    return StoredModel(path, model, checksum, *find_description(path, checksum, model.sizes))


def load_model(path: PathLike, min_order: int = 1) -> StoredModel:
    """Any toolkit's model, made `well_formed` so that it can be changed and written."""
    with step("Reading the model"):
        stored = open_model(path)
        return replace(stored, model=well_formed(stored.model, min_order), packed=None)


def save_model(model: BackoffModel, path: PathLike, description: Description, readings: Readings) -> None:
    """Write all three files."""
    counts = {"unknown_types": 0, **description.counts, "ngrams": model.sizes}
    with step("Writing the model"), writing_model(path):
        checksum = write_arpa(model, path)
        write_readings(path, readings.items())
        replace(description, counts=counts, checksum=checksum).write(path)
