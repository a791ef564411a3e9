"""`markov train`, `classify` and `eval`."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, get_args

import numpy as np

from lmtools.audio.markov.fms import BANDS, FRAMES, fms_around
from lmtools.audio.markov.patterns import Patterns
from lmtools.audio.reading import RATE, read_audio
from lmtools.corpus.source import Source
from lmtools.corpus.tables import require_header, table_rows
from lmtools.corpus.timed import seconds
from lmtools.errors import UsageError, input_error
from lmtools.runtime.archive import read_archive, require, write_archive
from lmtools.runtime.files import PathLike, check_output
from lmtools.runtime.native import Array
from lmtools.runtime.progress import track
from lmtools.runtime.results import Result
from lmtools.settings import DEFAULT_FRAME_SMOOTHING, DEFAULT_SHRINKAGE, Assignment, FrameDistance

KIND, FORMAT_VERSION = "markov model", 1
_log = logging.getLogger(__name__)


class _Example(NamedTuple):
    line: int | None
    file: str
    path: Path
    time: float
    label: str = ""
    set: str = ""


@dataclass(frozen=True)
class MarkovTraining(Result):
    examples: int
    labels: list[str]


@dataclass(frozen=True)
class Classified:
    file: str
    time: float
    label: str
    distance: float


@dataclass(frozen=True)
class Classification(Result):
    results: list[Classified]


@dataclass(frozen=True)
class MarkovEvaluation(Result):
    """By distance. `accuracy` is open: each set in turn is left out. `confusion` has a row for each true label."""

    examples: int
    labels: list[str]
    sets: list[str]
    accuracy: dict[str, float]
    closed_accuracy: dict[str, float]
    confusion: dict[str, list[list[int]]]


def _read_table(path: PathLike, *wanted: str) -> list[_Example]:
    """File names are relative to the table."""
    with Source(path) as source:
        header, examples = require_header(source, names := ("file", "time", *wanted)), []
        for line, cells in table_rows(source, header):
            file, time, *rest = values = [cells[header.find(name) or 0] for name in names]
            if not all(values) or "\0" in file:
                raise source.error(line, f"each of {', '.join(names)} needs a value")
            examples.append(
                _Example(line, file, Path(path).parent / file, seconds(source, time, line), *rest)
            )
        if not examples:
            raise source.error(None, "has no rows under its header")
    return examples


def _features(table: PathLike, examples: Sequence[_Example], components: int) -> Array:
    features, by_file = np.empty((len(examples), FRAMES, components)), dict[Path, list[int]]()
    for number, example in enumerate(examples):
        by_file.setdefault(example.path, []).append(number)
    for path, numbers in track(by_file.items(), "Reading audio", len(by_file)):
        if not path.is_file():
            raise input_error(table, examples[numbers[0]].line, f"{path} is not there")
        samples = read_audio(path)
        for number in numbers:
            example = examples[number]
            if not 0 <= example.time * RATE < len(samples):
                message = (
                    f"{example.time:g} s is outside {example.file}, which lasts {len(samples) / RATE:g} s"
                )
                raise input_error(table, example.line, message)
            features[number] = fms_around(samples, example.time, components)
    if silent := [example for example, own in zip(examples, features, strict=True) if not own.any()]:
        _log.warning(
            "%d examples are silent, such as %s at %g s", len(silent), silent[0].file, silent[0].time
        )
    return features


def _check(distance: str, assignment: str, components: int, shrinkage: float, smoothing: int) -> None:
    if distance not in get_args(FrameDistance) or assignment not in get_args(Assignment):
        raise UsageError("--distance must be euclidean, order0 or order1, and --assignment linear or dp")
    if not (0 < components < BANDS and 0 <= shrinkage < 1e9 and smoothing >= 0):
        raise UsageError(
            f"--components must be from 1 to {BANDS - 1}, and --shrinkage and --smoothing at least 0"
        )


def train_markov(
    table: PathLike,
    output: PathLike,
    *,
    distance: FrameDistance = "order0",
    assignment: Assignment = "linear",
    components: int = 3,
    shrinkage: float = DEFAULT_SHRINKAGE,
    smoothing: int = DEFAULT_FRAME_SMOOTHING,
) -> MarkovTraining:
    """Make a reference pattern for each label of a table with the columns `file`, `time` and `label`."""
    _check(distance, assignment, components, shrinkage, smoothing)
    examples = _read_table(table, "label")
    check_output(output, [table, *{example.path for example in examples}])
    features, labels = (
        _features(table, examples, components),
        np.array([example.label for example in examples]),
    )
    names = np.unique(labels).tolist()
    patterns = Patterns.fit(
        [features[labels == name] for name in names], distance, assignment, shrinkage, smoothing
    )
    manifest = {
        "distance": distance,
        "assignment": assignment,
        "shrinkage": shrinkage,
        "smoothing": smoothing,
    }
    with write_archive(output, KIND, FORMAT_VERSION, manifest) as archive:
        archive.add_json("labels.json", names)
        for name in ("means", "whiteners", "constants"):
            archive.add_array(name, getattr(patterns, name))
    return MarkovTraining(len(examples), names)


def _load(path: PathLike) -> tuple[list[str], Patterns]:
    with read_archive(path, KIND, FORMAT_VERSION) as archive:
        labels, distance = archive.strings("labels.json"), archive.manifest["distance"]
        shape = len(labels), FRAMES - (paired := distance == "order1")
        whiteners = archive.array("whiteners", np.float64, (*shape, None, None))
        components, size = whiteners.shape[2:]
        require(
            labels and distance in get_args(FrameDistance) and 0 < size == components << paired, "patterns"
        )
        means, constants = (
            archive.array("means", np.float64, (*shape, size)),
            archive.array("constants", np.float64, shape),
        )
        return labels, Patterns(distance, means, whiteners, constants)


def classify_markov(
    model: PathLike, table: PathLike, *, times: Sequence[float] | None = None
) -> Classification:
    """The nearest label for each row of a table of `file` and `time`. With `times`, `table` is one audio file."""
    labels, patterns = _load(model)
    if times and not all(map(math.isfinite, times)):
        raise UsageError("--time must be in seconds")
    examples = (
        [_Example(None, str(table), Path(table), time) for time in times] if times else _read_table(table)
    )
    distances = patterns.match(_features(table, examples, patterns.whiteners.shape[2]))
    return Classification(
        [
            Classified(e.file, e.time, labels[own.argmin()], float(own.min()))
            for e, own in zip(examples, distances, strict=True)
        ]
    )


def evaluate_markov(
    table: PathLike,
    *,
    assignment: Assignment = "linear",
    components: int = 3,
    shrinkage: float = DEFAULT_SHRINKAGE,
    smoothing: int = DEFAULT_FRAME_SMOOTHING,
) -> MarkovEvaluation:
    """The closed test and the leave-one-set-out open test, for all three distances."""
    _check("order0", assignment, components, shrinkage, smoothing)
    examples = _read_table(table, "label", "set")
    labels, truths = np.unique([example.label for example in examples], return_inverse=True)
    sets, members = np.unique([example.set for example in examples], return_inverse=True)
    if len(sets) < 2:
        raise input_error(table, None, "has one set; the open test leaves each out in turn, and needs two")
    if lonely := [label for number, label in enumerate(labels) if len(set(members[truths == number])) == 1]:
        _log.warning(
            "%d labels, such as %s, are in only one set, and fail the open test", len(lonely), lonely[0]
        )
    features = _features(table, examples, components)

    def guesses(distance: FrameDistance, trained: Array, tested: Array) -> Array:
        known = np.unique(truths[trained])
        classes = [features[trained & (truths == label)] for label in known]
        patterns = Patterns.fit(classes, distance, assignment, shrinkage, smoothing)
        return np.asarray(known[patterns.match(features[tested]).argmin(axis=1)])

    result, everything = (
        MarkovEvaluation(len(examples), labels.tolist(), sets.tolist(), {}, {}, {}),
        members >= 0,
    )
    for distance in track(get_args(FrameDistance), "Testing", 3):
        confusion = np.zeros((len(labels), len(labels)), int)
        for left_out in (members == number for number in range(len(sets))):
            np.add.at(confusion, (truths[left_out], guesses(distance, ~left_out, left_out)), 1)
        result.accuracy[distance] = int(confusion.trace()) / len(examples)
        result.closed_accuracy[distance] = float((guesses(distance, everything, everything) == truths).mean())
        result.confusion[distance] = confusion.tolist()
    return result
