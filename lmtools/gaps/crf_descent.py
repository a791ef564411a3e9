"""Minimising the CRF's objective with scipy's L-BFGS."""

import math
from typing import Any

import numpy as np

from lmtools.gaps.crf_objective import Objective
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step

_MAX_ITERATIONS = 500
# How many earlier steps L-BFGS keeps. Each takes 16 bytes for each weight.
_HISTORY = 6
# Each weight is scaled by this power of its curvature, so that rare words learn as fast as common ones.
# 0.5 would be exact if no two features overlapped.
_SCALING = 0.45
# Training ends when this many iterations together lower the loss by less than the tolerance.
_PERIOD = 5
# At this relative gain the held-out loss has stopped moving. A small corpus is cheap, and gets a tighter tolerance.
_TOLERANCE = 1e-3
_TOLERANCE_PER_GAP = 1e-9


def minimise(objective: Objective) -> Array:
    """The free weights at which the objective is least."""
    from scipy.optimize import minimize
    from threadpoolctl import threadpool_limits

    scale = objective.curvatures**-_SCALING
    tolerance = min(_TOLERANCE, _TOLERANCE_PER_GAP * objective.gaps)
    losses: list[float] = []
    done = 0.0

    def scaled_objective(move: Array) -> tuple[float, Array]:
        loss, gradient = objective(objective.start + scale * move)
        return loss, scale * gradient

    def after_iteration(intermediate_result: Any) -> None:
        nonlocal done
        losses.append(intermediate_result.fun)
        if len(losses) > _PERIOD:
            gain = 1 - losses[-1] / losses[-1 - _PERIOD]
            if gain < tolerance:
                raise StopIteration
            # The gain shrinks about geometrically, so its logarithm measures the progress.
            done = max(done, math.log(gain) / math.log(tolerance))
        report(done)

    # BLAS would sum in an order that depends on the number of cores.
    with step("Training the CRF", 1) as report, threadpool_limits(1, "blas"):
        found = minimize(
            scaled_objective,
            np.zeros(len(scale)),
            method="L-BFGS-B",
            jac=True,
            callback=after_iteration,
            options={"maxiter": _MAX_ITERATIONS, "maxcor": _HISTORY, "ftol": 0},
        )
    return np.asarray(objective.start + scale * found.x)
