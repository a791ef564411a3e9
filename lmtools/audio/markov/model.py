"""The file that `markov train` writes: labels and their patterns."""

from dataclasses import asdict, dataclass
from typing import get_args

import numpy as np

from lmtools.audio.markov.fms import BANDS, FRAMES
from lmtools.audio.markov.patterns import Patterns
from lmtools.runtime.archive import read_archive, require, write_archive
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input, Output
from lmtools.settings import Assignment, FrameDistance

KIND = "markov model"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class PatternOptions:
    distance: FrameDistance
    assignment: Assignment
    shrinkage: float
    smoothing: int


@dataclass(frozen=True)
class MarkovModel:
    """The labels, and the reference pattern of each in the same order."""

    labels: list[str]
    patterns: Patterns

    @classmethod
    def fit(cls, features: Array, labels: Array, options: PatternOptions) -> "MarkovModel":
        names = np.unique(labels).tolist()
        classes = [features[labels == name] for name in names]
        return cls(names, Patterns.fit(classes, **asdict(options)))

    def nearest(self, features: Array, *, use_dp: bool = True) -> tuple[list[str], list[float]]:
        """Each example's nearest label, and its distance from that label's pattern, by DP or by linear matching."""
        distances = self.patterns.match(features, use_dp=use_dp)
        labels = [self.labels[number] for number in distances.argmin(axis=1)]
        return labels, distances.min(axis=1).tolist()

    def save(self, path: Output, options: PatternOptions) -> None:
        with write_archive(path, KIND, FORMAT_VERSION, asdict(options)) as archive:
            archive.add_json("labels.json", self.labels)
            for name in ("means", "whiteners", "constants"):
                archive.add_array(name, getattr(self.patterns, name))

    @classmethod
    def load(cls, path: Input) -> "MarkovModel":
        with read_archive(path, KIND, FORMAT_VERSION) as archive:
            labels = archive.strings("labels.json")
            distance = archive.manifest["distance"]
            is_paired = distance == "order1"
            frames = FRAMES - 1 if is_paired else FRAMES
            whiteners = archive.array("whiteners", np.float64, (len(labels), frames, None, None))
            components, size = whiteners.shape[2:]
            expected_size = 2 * components if is_paired else components
            require(labels and distance in get_args(FrameDistance) and 0 < size == expected_size, "patterns")
            require(components < BANDS, "patterns")
            means = archive.array("means", np.float64, (len(labels), frames, size))
            constants = archive.array("constants", np.float64, (len(labels), frames))
            return cls(labels, Patterns(distance, means, whiteners, constants))
