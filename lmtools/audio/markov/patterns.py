"""Reference patterns, and the frame distances of Takara et al.

    euclidean   |a - mean|                                                    equation 45
    order0      (a - mean)' V^-1 (a - mean) + ln|V| / 2                       equation 14
    order1      order0 of the pair (a_i, a_i+1), less order0 of a_i alone     equation 26

With the Cholesky factorisation V = L L', the last rows of L^-1 give the difference of equation 26 directly.

A covariance needs many examples. So each frame's scatter matrix is averaged with `smoothing` frames
on each side, and the covariance pooled over all classes is mixed in with the weight of `shrinkage` examples.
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
    """Fill `results` (examples, classes) with the distance of `inputs` (examples, frames, size) from each pattern.

    With `use_dp` the frames are aligned by DP matching, and otherwise frame i is matched with frame i.
    `distances` and `totals` (frames, frames) are scratch space.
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
    """For each example, the pairs (its frame, the pattern's frame). DP aligns its deltas with the first example's."""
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
    """The mean, the scatter matrix and the degrees of freedom of each frame of one class's pattern."""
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
    """The covariance of each class and frame, smoothed over frames and shrunk towards the pooled covariance."""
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
        """Estimate a pattern for each of `classes`, whose features are (examples, frames, components).

        `assignment` says how an example's frames are aligned with its pattern's.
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
        """The distance of each example from each class, as (examples, classes), by DP or by linear matching."""
        inputs = observations(features, self.distance)
        gaussians = _Gaussians(
            self.means, self.whiteners, self.constants, is_euclidean=self.distance == "euclidean"
        )
        distances = np.empty((inputs.shape[1], self.means.shape[1]))
        results = np.empty((len(features), len(self.means)))
        _match(inputs, gaussians, use_dp, distances, np.empty_like(distances), results)
        return results
