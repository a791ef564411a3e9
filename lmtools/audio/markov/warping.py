"""Slope-limited DP matching with free ends (equations 28 to 33 of Takara et al.).

    g(i, j) = min(g(i-1, j-2) + 2 d(i, j-1) + d(i, j),  g(i-1, j-1) + 2 d(i, j),  g(i-2, j-1) + 2 d(i-1, j) + d(i, j))

A path may first run up to START_FREEDOM frames along either edge. Its weights add up to i + j, counted from 1.
"""

import numpy as np

from lmtools.runtime.native import Array, kernel

START_FREEDOM = END_FREEDOM = 6


@kernel
def dp_distance(distances: Array, totals: Array, end_freedom: int) -> float:
    """The time-normalised distance of the best path, which may stop up to `end_freedom` frames early on one axis.

    `distances` (example's frames, pattern's frames) has d, and `totals`, of the same shape, receives g.
    """
    rows, columns = distances.shape
    for i in range(rows):
        for j in range(columns):
            here = distances[i, j]
            best = np.inf
            if i and j:
                best = totals[i - 1, j - 1] + 2 * here
                if j > 1:
                    best = min(best, totals[i - 1, j - 2] + 2 * distances[i, j - 1] + here)
                if i > 1:
                    best = min(best, totals[i - 2, j - 1] + 2 * distances[i - 1, j] + here)
            elif i + j == 0:
                best = 2 * here
            elif i + j < START_FREEDOM:
                best = totals[max(i - 1, 0), max(j - 1, 0)] + here
            totals[i, j] = best
    best = np.inf
    for skipped in range(end_freedom + 1):
        if skipped < columns:
            best = min(best, totals[rows - 1, columns - 1 - skipped] / (rows + columns - skipped))
        if skipped < rows:
            best = min(best, totals[rows - 1 - skipped, columns - 1] / (rows + columns - skipped))
    return best


@kernel
def linear_distance(distances: Array) -> float:
    """The mean of the diagonal of `distances` (frames, frames), which matches frame i with frame i."""
    total = 0.0
    for frame in range(len(distances)):
        total += distances[frame, frame]
    return total / len(distances)


def _step_back(distances: Array, totals: Array, i: int, j: int) -> list[tuple[int, int]]:
    """The cells of the best step into (i, j), last first. The d(i, j) that all steps share is left out."""
    if not (i and j):
        return [(max(i - 1, 0), max(j - 1, 0))]
    steps = [(totals[i - 1, j - 1] + distances[i, j], [(i - 1, j - 1)])]
    if j > 1:
        steps.append((totals[i - 1, j - 2] + 2 * distances[i, j - 1], [(i, j - 1), (i - 1, j - 2)]))
    if i > 1:
        steps.append((totals[i - 2, j - 1] + 2 * distances[i - 1, j], [(i - 1, j), (i - 2, j - 1)]))
    _, cells = min(steps)
    return cells


def warping_path(distances: Array) -> list[tuple[int, int]]:
    """The cells (i, j) of the best path from the first to the last cell of the matrix of frame distances."""
    totals = np.empty_like(distances)
    dp_distance(distances, totals, end_freedom=0)
    rows, columns = distances.shape
    path = [(rows - 1, columns - 1)]
    while path[-1] != (0, 0):
        path += _step_back(distances, totals, *path[-1])
    return path[::-1]
