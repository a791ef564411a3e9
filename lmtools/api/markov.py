"""`markov train`, `classify` and `eval`: classify syllables by template matching (Takara et al.)."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

import numpy as np

from lmtools.audio.markov.accuracy import closed_accuracy, labels_in_one_set, open_confusions
from lmtools.audio.markov.examples import Example, features_of, read_examples
from lmtools.audio.markov.fms import BANDS
from lmtools.audio.markov.model import MarkovModel, PatternOptions
from lmtools.errors import UsageError, input_error
from lmtools.runtime.files import check_output
from lmtools.runtime.native import Array
from lmtools.runtime.progress import track
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, required_path, takes_streams
from lmtools.settings import DEFAULT_FRAME_SMOOTHING, DEFAULT_SHRINKAGE, Assignment, FrameDistance

_DISTANCES = get_args(FrameDistance)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MarkovTraining(Result):
    """What a Markov model was trained on.

    Attributes:
        examples: The number of rows of the table.
        labels: The labels that have a pattern, sorted.
    """

    examples: int
    labels: list[str]


@dataclass(frozen=True)
class Classified:
    """One example, with its nearest label.

    Attributes:
        file: The recording, as it was named.
        time: Where the vowel starts, in seconds.
        label: The label whose pattern is nearest.
        distance: The time-normalised distance from that pattern.
    """

    file: str
    time: float
    label: str
    distance: float


@dataclass(frozen=True)
class Classification(Result):
    """The labels that a Markov model gives.

    Attributes:
        results: One for each example, in order.
    """

    results: list[Classified]


@dataclass(frozen=True)
class MarkovEvaluation(Result):
    """The accuracies of the closed and the open test. Each dictionary has the keys `euclidean`, `order0` and `order1`.

    Attributes:
        examples: The number of rows of the table.
        labels: Their labels, sorted.
        sets: Their sets, sorted.
        accuracy: The share labelled correctly in the open test, which leaves each set out in turn.
        closed_accuracy: The share labelled correctly by a model of all examples.
        confusion: The open test's counts, with a row for each true label and a column for each guess.
        linear_accuracy: As `accuracy`, but without DP: frame n is matched to frame n of the pattern.
    """

    examples: int
    labels: list[str]
    sets: list[str]
    accuracy: dict[str, float]
    closed_accuracy: dict[str, float]
    confusion: dict[str, list[list[int]]]
    linear_accuracy: dict[str, float] = field(default_factory=dict)


def _check(options: PatternOptions, components: int) -> None:
    if options.distance not in _DISTANCES or options.assignment not in get_args(Assignment):
        raise UsageError("--distance must be euclidean, order0 or order1, and --assignment linear or dp")
    if not (0 < components < BANDS and 0 <= options.shrinkage < 1e9 and options.smoothing >= 0):
        raise UsageError(
            f"--components must be from 1 to {BANDS - 1}, and --shrinkage and --smoothing at least 0"
        )


def _warn_of_unused(options: PatternOptions, labels: Array) -> None:
    """Warn of each option that was changed from its default but has no effect on the patterns."""
    defaults: dict[str, object] = {"shrinkage": DEFAULT_SHRINKAGE, "smoothing": DEFAULT_FRAME_SMOOTHING}
    if len(set(labels)) == len(labels):
        reason = "each label has only one example; give more"
        defaults["assignment"] = "linear"
    elif options.distance == "euclidean":
        reason = "--distance euclidean uses no covariances; give order0 or order1"
    else:
        return
    for name, default in defaults.items():
        if getattr(options, name) != default:
            _log.warning("--%s has no effect, as %s", name, reason)


@takes_streams
def train_markov(
    table: Input,
    output: Output,
    *,
    distance: FrameDistance = "order0",
    assignment: Assignment = "linear",
    components: int = 3,
    shrinkage: float = DEFAULT_SHRINKAGE,
    smoothing: int = DEFAULT_FRAME_SMOOTHING,
) -> MarkovTraining:
    """Make a reference pattern for each label, and write them.

    Args:
        table: A table with the columns `file`, `time` and `label`. File names are relative to it.
        output: The model to write.
        distance: The distance between frames: `euclidean`, `order0` or `order1`.
        assignment: How an example's frames are aligned with its pattern's in training: `linear` or `dp`.
        components: The number of FMS components (cepstrum-like features) in a frame, from 1 to 31.
        shrinkage: The weight, in examples, with which the pooled covariance is mixed into each label's.
        smoothing: How many frames on each side share a covariance.

    Returns:
        The number of examples, and their labels.

    Raises:
        UsageError: An option is unknown or out of range.
        LmtoolsError: The table or a recording is unusable, `output` is an input, or the extra `audio` is missing.
    """
    options = PatternOptions(distance, assignment, shrinkage, smoothing)
    _check(options, components)
    examples = read_examples(table, "label")
    check_output(output, [table, *{example.path for example in examples}])
    features = features_of(table, examples, components)
    labels = np.array([example.label for example in examples])
    _warn_of_unused(options, labels)
    model = MarkovModel.fit(features, labels, options)
    model.save(output, options)
    return MarkovTraining(len(examples), model.labels)


@takes_streams
def classify_markov(model: Input, table: Input, *, times: Sequence[float] | None = None) -> Classification:
    """Find the nearest label of each example.

    Args:
        model: A model from `train_markov`.
        table: A table with the columns `file` and `time`; or with `times`, one audio file.
        times: Where vowels start in that audio file, in seconds.

    Returns:
        The label and the distance of each example.

    Raises:
        UsageError: One of `times` is not finite.
        LmtoolsError: The model, the table or a recording is unusable, or the extra `audio` is missing.
    """
    loaded = MarkovModel.load(model)
    if times:
        if not all(map(math.isfinite, times)):
            raise UsageError("--time must be a finite number of seconds")
        path = Path(required_path(table, "a recording with --time"))
        examples = [Example(line=None, file=str(table), path=path, time=time) for time in times]
    else:
        examples = read_examples(table)
    features = features_of(table, examples, loaded.patterns.components)
    labels, distances = loaded.nearest(features)
    results = [
        Classified(example.file, example.time, label, distance)
        for example, label, distance in zip(examples, labels, distances, strict=True)
    ]
    return Classification(results)


@takes_streams
def evaluate_markov(
    table: Input,
    *,
    assignment: Assignment = "linear",
    components: int = 3,
    shrinkage: float = DEFAULT_SHRINKAGE,
    smoothing: int = DEFAULT_FRAME_SMOOTHING,
) -> MarkovEvaluation:
    """Run the closed test and the leave-one-set-out open test, for all three distances.

    Args:
        table: A table with the columns `file`, `time`, `label` and `set`. File names are relative to it.
        assignment: How an example's frames are aligned with its pattern's in training: `linear` or `dp`.
        components: The number of FMS components (cepstrum-like features) in a frame, from 1 to 31.
        shrinkage: The weight, in examples, with which the pooled covariance is mixed into each label's.
        smoothing: How many frames on each side share a covariance.

    Returns:
        Both accuracies, the open one with linear matching, and the confusion matrix, for each distance.

    Raises:
        UsageError: An option is unknown or out of range.
        LmtoolsError: The table or a recording is unusable, there is only one set, or the extra `audio` is missing.
    """
    variants = [PatternOptions(distance, assignment, shrinkage, smoothing) for distance in _DISTANCES]
    for options in variants:
        _check(options, components)
    examples = read_examples(table, "label", "set")
    labels = np.array([example.label for example in examples])
    sets = np.array([example.set for example in examples])
    set_names = np.unique(sets).tolist()
    if len(set_names) < 2:
        raise input_error(table, None, "has one set; the open test leaves each out in turn, and needs two")
    in_one_set = labels_in_one_set(labels, sets)
    if in_one_set:
        _log.warning(
            "%d labels, such as %s, are in only one set, and so fail the open test",
            len(in_one_set),
            in_one_set[0],
        )

    features = features_of(table, examples, components)
    label_names = np.unique(labels).tolist()
    result = MarkovEvaluation(
        len(examples), label_names, set_names, accuracy={}, closed_accuracy={}, confusion={}
    )
    for options in track(variants, "Testing", len(variants)):
        confusion, linear = open_confusions(features, labels, sets, options)
        result.accuracy[options.distance] = int(confusion.trace()) / len(examples)
        result.closed_accuracy[options.distance] = closed_accuracy(features, labels, options)
        result.confusion[options.distance] = confusion.tolist()
        result.linear_accuracy[options.distance] = int(linear.trace()) / len(examples)
    return result
