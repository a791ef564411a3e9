"""Tables of examples, and the features of the audio that they point to."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lmtools.audio.markov.fms import FRAMES, fms_around
from lmtools.audio.sound_files import RATE, read_audio
from lmtools.corpus.containers.tables import require_header, table_rows
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import parse_seconds
from lmtools.errors import input_error
from lmtools.runtime.native import Array
from lmtools.runtime.progress import track
from lmtools.runtime.sources import Input, name_of

_log = logging.getLogger(__name__)


class Example(NamedTuple):
    """A row of a table of examples. The vowel starts at `time` seconds, and `set` is the fold of the open test."""

    line: int | None
    file: str
    path: Path
    time: float
    label: str = ""
    set: str = ""


def read_examples(table: Input, *wanted: str) -> list[Example]:
    """Read a table with the columns `file`, `time` and those `wanted`. File names are relative to the table."""
    names = ("file", "time", *wanted)
    folder = Path(name_of(table)).parent
    examples = []
    with Source(table) as source:
        header = require_header(source, names)
        for line, cells in table_rows(source, header):
            values = {name: cells[header.find(name) or 0] for name in names}
            if not all(values.values()) or "\0" in values["file"]:
                raise source.error(line, f"each of {', '.join(names)} needs a value")
            file = values.pop("file")
            time = parse_seconds(source, values.pop("time"), line)
            examples.append(Example(line, file, folder / file, time, **values))
        if not examples:
            raise source.error(None, "has no rows under its header")
    return examples


def features_of(table: Input, examples: Sequence[Example], components: int) -> Array:
    """The FMS features of the examples, as (examples, FRAMES, components). Each recording is read once."""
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
