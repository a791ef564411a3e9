"""Reference patterns, and the frame distances of Takara et al.

    euclidean   |a - mean|                                                    equation 45
    order0      (a - mean)' V^-1 (a - mean) + ln|V| / 2                       equation 14
    order1      that of the pair (a_i, a_i+1), less that of a_i alone         equation 26

With V = L L', the last rows of L^-1 give the difference of equation 26 directly.

A few examples cannot fix a covariance. So each frame's scatter is added to that of `smoothing` frames on each
side, and `shrinkage` examples' worth of the covariance that all classes share is mixed in.
"""

from dataclasses import dataclass

import numpy as np

from lmtools.audio.markov.warping import END_FREEDOM, best_path, warp
from lmtools.runtime.native import Array, kernel
from lmtools.settings import Assignment, FrameDistance

# This share of the mean variance keeps a covariance invertible when there is no shrinkage.
_RIDGE = 1e-6


def observations(features: Array, distance: FrameDistance) -> Array:
    """The frames of each example, or for order 1 the pairs of frames."""
    return np.concatenate([features[:, :-1], features[:, 1:]], axis=2) if distance == "order1" else features


@kernel
def _match(
    inputs: Array, means: Array, whiteners: Array, constants: Array, is_euclidean: bool, distances: Array,
    totals: Array, results: Array,
) -> None:  # fmt: skip
    for example in range(len(inputs)):
        for kind in range(len(means)):
            for j in range(means.shape[1]):
                for i in range(inputs.shape[1]):
                    squares = 0.0
                    for row in range(whiteners.shape[2]):
                        value = 0.0
                        for k in range(means.shape[2]):
                            value += whiteners[kind, j, row, k] * (inputs[example, i, k] - means[kind, j, k])
                        squares += value * value
                    distances[i, j] = np.sqrt(squares) if is_euclidean else squares + constants[kind, j]
            results[example, kind] = warp(distances, totals, END_FREEDOM)


def _assignments(examples: Array, assignment: Assignment) -> list[Array]:
    """For each example, pairs of its frame and the pattern's. DP aligns changes with those of the first example."""
    if assignment == "linear":
        return [np.arange(examples.shape[1]).repeat(2).reshape(-1, 2)] * len(examples)
    changes = np.pad(np.diff(examples, axis=1), ((0, 0), (0, 1), (0, 0)), "edge")
    return [np.array(best_path(np.abs(own[:, None] - changes[0]).sum(axis=2))) for own in changes]


def _scatter(examples: Array, distance: FrameDistance, assignment: Assignment) -> tuple[Array, Array, Array]:
    """Each frame's mean, sum of squared deviations, and degrees of freedom."""
    seen, paths = observations(examples, distance), _assignments(examples, assignment)
    cells = [np.minimum(path, seen.shape[1] - 1) for path in paths]
    cells = [np.unique(path, axis=0) for path in cells]
    values = np.concatenate([own[path[:, 0]] for own, path in zip(seen, cells, strict=True)])
    members = np.concatenate(cells)[:, 1] == np.arange(seen.shape[1])[:, None]
    means = members @ values / members.sum(axis=1, keepdims=True)
    deviations = values - members.T @ means
    return means, np.einsum("fn,na,nb->fab", members, deviations, deviations), members.sum(axis=1) - 1.0


@dataclass(frozen=True)
class Patterns:
    """Arrays by class and frame. A frame's distance is |whitener (observation - mean)|^2 + constant."""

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
        """`classes` has, for each, the features of its examples."""
        means, scatter, freedom = map(
            np.array, zip(*(_scatter(c, distance, assignment) for c in classes), strict=True)
        )
        frames, size, components = *means.shape[1:], classes[0].shape[2]
        near = np.abs(np.subtract.outer(np.arange(frames), np.arange(frames))) <= smoothing
        # Neighbouring frames overlap, so they steady the estimate and add no degrees of freedom.
        weights = near / near.sum(axis=1, keepdims=True)
        scatter, freedom = (
            np.einsum("fg,cgab->cfab", weights, scatter),
            (freedom @ weights.T)[..., None, None],
        )
        shared = scatter.sum(axis=0) / np.maximum(freedom.sum(axis=0), 1)
        covariances = (scatter + shrinkage * shared) / np.maximum(freedom + shrinkage, 1)
        covariances += np.eye(size) * max(_RIDGE * np.einsum("faa->", shared) / (frames * size), 1e-12)
        if distance == "euclidean":
            covariances = np.broadcast_to(np.eye(size), covariances.shape)
        factors = np.linalg.cholesky(covariances)
        constants = np.log(np.einsum("cfaa->cfa", factors)[..., -components:]).sum(axis=2)
        return cls(distance, means, np.linalg.inv(factors)[:, :, -components:].copy(), constants)

    def match(self, features: Array) -> Array:
        """The distance of each example from each class."""
        inputs, results = observations(features, self.distance), np.empty((len(features), len(self.means)))
        work = np.empty((2, inputs.shape[1], self.means.shape[1]))
        _match(
            inputs,
            self.means,
            self.whiteners,
            self.constants,
            self.distance == "euclidean",
            work[0],
            work[1],
            results,
        )
        return results
