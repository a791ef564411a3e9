"""A model on disk is its ARPA file and the two files beside it."""

from collections.abc import Sequence
from dataclasses import replace

from lmtools.ngram.arpa_reading import read_arpa
from lmtools.ngram.arpa_writing import write_arpa
from lmtools.ngram.description import Description, description_path, read_description
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.readings import Readings, readings_path, write_readings
from lmtools.ngram.well_formed import well_formed
from lmtools.runtime.files import PathLike, check_output, is_stream
from lmtools.runtime.progress import step


def check_model_output(output: PathLike, inputs: Sequence[PathLike | None]) -> None:
    """Refuse, before any work is done, a name under which one of the three files would replace an input."""
    if not is_stream(output):
        for path in (output, description_path(output), readings_path(output)):
            check_output(path, inputs)


def load_model(path: PathLike, min_order: int = 1) -> tuple[BackoffModel, Description]:
    """Any toolkit's model, made `well_formed` so that it can be changed and written."""
    with step("Reading the model"):
        model = read_arpa(path)
        return well_formed(model, min_order), read_description(path, model.sizes)


def save_model(model: BackoffModel, path: PathLike, description: Description, readings: Readings) -> None:
    """Write all three files."""
    with step("Writing the model"):
        write_arpa(model, path)
    write_readings(path, readings.items())
    counts = {"unknown_types": 0, **description.counts, "ngrams": model.sizes}
    replace(description, counts=counts).write(path)
