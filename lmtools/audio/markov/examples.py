"""Tables of examples, and the features of the audio that they point to."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lmtools.audio.markov.fms import FRAMES, fms_around
from lmtools.audio.reading import RATE, read_audio
from lmtools.corpus.containers.tables import require_header, table_rows
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import seconds
from lmtools.errors import input_error
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array
from lmtools.runtime.progress import track

_log = logging.getLogger(__name__)


class Example(NamedTuple):
    """A syllable in a recording.

    Attributes:
        line: Its line in the table.
        file: The recording, as the table names it.
        path: Where that is.
        time: Where the vowel starts, in seconds.
        label: Its class.
        set: The group that it is left out with, in the open test.
    """

    line: int | None
    file: str
    path: Path
    time: float
    label: str = ""
    set: str = ""


def read_examples(table: PathLike, *wanted: str) -> list[Example]:
    """Read a table of examples.

    Args:
        table: Has the columns `file` and `time`. File names are relative to it.
        *wanted: Which of the columns `label` and `set` it must have too.

    Returns:
        An example for each row.

    Raises:
        LmtoolsError: A column or a value is missing, or there are no rows.
    """
    names = ("file", "time", *wanted)
    folder = Path(table).parent
    examples = []
    with Source(table) as source:
        header = require_header(source, names)
        for line, cells in table_rows(source, header):
            values = {name: cells[header.find(name) or 0] for name in names}
            if not all(values.values()) or "\0" in values["file"]:
                raise source.error(line, f"each of {', '.join(names)} needs a value")
            file = values.pop("file")
            time = seconds(source, values.pop("time"), line)
            examples.append(Example(line, file, folder / file, time, **values))
        if not examples:
            raise source.error(None, "has no rows under its header")
    return examples


def features_of(table: PathLike, examples: Sequence[Example], components: int) -> Array:
    """Compute the examples' features, reading each recording once.

    Args:
        table: Where the examples are listed, for messages.
        examples: The syllables.
        components: The number of FMS components.

    Returns:
        An array of (examples, FRAMES, components).

    Raises:
        LmtoolsError: A recording is missing or is not audio, or a time is outside it.
    """
    by_file: dict[Path, list[int]] = {}
    for number, example in enumerate(examples):
        by_file.setdefault(example.path, []).append(number)

    features = np.empty((len(examples), FRAMES, components))
    for path, numbers in track(by_file.items(), "Reading audio", len(by_file)):
        if not path.is_file():
            raise input_error(table, examples[numbers[0]].line, f"{path} is not there")
        samples = read_audio(path)
        for number in numbers:
            example = examples[number]
            if not 0 <= example.time * RATE < len(samples):
                length = len(samples) / RATE
                message = f"{example.time:g} s is outside {example.file}, which lasts {length:g} s"
                raise input_error(table, example.line, message)
            features[number] = fms_around(samples, example.time, components)

    silent = [example for example, own in zip(examples, features, strict=True) if not own.any()]
    if silent:
        _log.warning(
            "%d examples are silent, such as %s at %g s", len(silent), silent[0].file, silent[0].time
        )
    return features
