"""Reference patterns, and the frame distances of Takara et al.

    euclidean   |a - mean|                                                    equation 45
    order0      (a - mean)' V^-1 (a - mean) + ln|V| / 2                       equation 14
    order1      that of the pair (a_i, a_i+1), less that of a_i alone         equation 26

With V = L L', the last rows of L^-1 give the difference of equation 26 directly.

A few examples cannot fix a covariance. So each frame's scatter is added to that of `smoothing` frames on each
side, and `shrinkage` examples' worth of the covariance that all classes share is mixed in.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmtools.audio.markov.warping import END_FREEDOM, dp_distance, linear_distance, warping_path
from lmtools.runtime.native import Array, kernel
from lmtools.settings import Assignment, FrameDistance

# This share of the mean variance keeps a covariance invertible when there is no shrinkage.
_RIDGE = 1e-6


def observations(features: Array, distance: FrameDistance) -> Array:
    """The frames of each example, or for order 1 the pairs of frames."""
    if distance == "order1":
        return np.concatenate([features[:, :-1], features[:, 1:]], axis=2)
    return features


class _Gaussians(NamedTuple):
    """The arrays of `Patterns`, in a form that a kernel takes."""

    means: Array
    whiteners: Array
    constants: Array
    is_euclidean: bool


@kernel
def _match(
    inputs: Array, gaussians: _Gaussians, use_dp: bool, distances: Array, totals: Array, results: Array
) -> None:
    """Fill `results` (examples, classes) with the distances of `inputs` (examples, frames, size).

    Unless it `use_dp`, each frame meets the pattern's of the same number.
    `distances` and `totals` (frames, frames) are room for one match.
    """
    means, whiteners, constants, is_euclidean = gaussians
    classes, frames, size = means.shape
    for example in range(len(inputs)):
        for label in range(classes):
            for j in range(frames):
                for i in range(inputs.shape[1]):
                    squares = 0.0
                    for row in range(whiteners.shape[2]):
                        value = 0.0
                        for k in range(size):
                            value += whiteners[label, j, row, k] * (
                                inputs[example, i, k] - means[label, j, k]
                            )
                        squares += value * value
                    distances[i, j] = np.sqrt(squares) if is_euclidean else squares + constants[label, j]
            results[example, label] = (
                dp_distance(distances, totals, END_FREEDOM) if use_dp else linear_distance(distances)
            )


def _assignments(examples: Array, assignment: Assignment) -> list[Array]:
    """For each example, pairs of its frame and the pattern's. DP aligns changes with those of the first example."""
    if assignment == "linear":
        frames = np.arange(examples.shape[1])
        return [np.column_stack([frames, frames])] * len(examples)
    changes = np.diff(examples, axis=1)
    # The last frame has no next one, and repeats the change before it.
    changes = np.concatenate([changes, changes[:, -1:]], axis=1)
    paths = []
    for own in changes:
        distances = np.abs(own[:, None] - changes[0]).sum(axis=2)
        paths.append(np.array(warping_path(distances)))
    return paths


def _scatter(examples: Array, distance: FrameDistance, assignment: Assignment) -> tuple[Array, Array, Array]:
    """For each frame of one class: its mean, sum of squared deviations, and degrees of freedom."""
    vectors = observations(examples, distance)
    frames = vectors.shape[1]
    assigned = []
    targets = []
    for own, path in zip(vectors, _assignments(examples, assignment), strict=True):
        # Order 1 has one observation fewer than frames.
        cells = np.unique(np.minimum(path, frames - 1), axis=0)
        assigned.append(own[cells[:, 0]])
        targets.append(cells[:, 1])
    values = np.concatenate(assigned)
    # Whether each value belongs to each frame: (frames, values).
    members = np.concatenate(targets) == np.arange(frames)[:, None]
    counts = members.sum(axis=1)
    means = members @ values / counts[:, None]
    deviations = values - members.T @ means
    scatter = np.einsum("fn,na,nb->fab", members, deviations, deviations)
    return means, scatter, counts - 1.0


def _covariances(scatter: Array, degrees: Array, shrinkage: float, smoothing: int) -> Array:
    """By class and frame, as both arguments are: smoothed over frames, and shrunk towards all classes'."""
    _, frames, size, _ = scatter.shape
    is_near = np.abs(np.subtract.outer(np.arange(frames), np.arange(frames))) <= smoothing
    # Neighbouring frames overlap, so they steady the estimate and add no degrees of freedom.
    weights = is_near / is_near.sum(axis=1, keepdims=True)
    scatter = np.einsum("fg,cgab->cfab", weights, scatter)
    degrees = (degrees @ weights.T)[..., None, None]

    shared = scatter.sum(axis=0) / np.maximum(degrees.sum(axis=0), 1)
    covariances = (scatter + shrinkage * shared) / np.maximum(degrees + shrinkage, 1)
    total_variance = np.einsum("faa->", shared)
    ridge = max(_RIDGE * total_variance / (frames * size), 1e-12)
    return np.asarray(covariances + np.eye(size) * ridge)


@dataclass(frozen=True)
class Patterns:
    """A Gaussian for each frame of each class. A frame's distance is |whitener (observation - mean)|^2 + constant.

    Attributes:
        means: (classes, frames, size). The size is the number of components, or twice that for order 1.
        whiteners: (classes, frames, components, size). The last rows of L^-1.
        constants: (classes, frames). The terms in ln|V|.
    """

    distance: FrameDistance
    means: Array
    whiteners: Array
    constants: Array

    @classmethod
    def fit(
        cls,
        classes: list[Array],
        distance: FrameDistance,
        assignment: Assignment,
        shrinkage: float,
        smoothing: int,
    ) -> "Patterns":
        """A pattern for each of `classes`, whose features are (examples, frames, components).

        `assignment` is how an example's frames go to its pattern's. `shrinkage` examples' worth of the shared
        covariance is mixed in, and `smoothing` frames on each side share a covariance.
        """
        by_class = [_scatter(examples, distance, assignment) for examples in classes]
        means, scatter, degrees = map(np.array, zip(*by_class, strict=True))
        if distance == "euclidean":
            covariances = np.broadcast_to(np.eye(means.shape[2]), scatter.shape)
        else:
            covariances = _covariances(scatter, degrees, shrinkage, smoothing)
        components = classes[0].shape[2]
        factors = np.linalg.cholesky(covariances)
        whiteners = np.linalg.inv(factors)[:, :, -components:].copy()
        diagonals = np.diagonal(factors, axis1=2, axis2=3)
        constants = np.log(diagonals[..., -components:]).sum(axis=2)
        return cls(distance, means, whiteners, constants)

    @property
    def components(self) -> int:
        return int(self.whiteners.shape[2])

    def match(self, features: Array, *, use_dp: bool = True) -> Array:
        """The distance of each example from each class: by DP if it `use_dp`, and otherwise frame by frame."""
        inputs = observations(features, self.distance)
        gaussians = _Gaussians(
            self.means, self.whiteners, self.constants, is_euclidean=self.distance == "euclidean"
        )
        distances = np.empty((inputs.shape[1], self.means.shape[1]))
        results = np.empty((len(features), len(self.means)))
        _match(inputs, gaussians, use_dp, distances, np.empty_like(distances), results)
        return results
