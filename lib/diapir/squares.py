"""Many small least-squares problems side by side, each with a few parameters between bounds.

SciPy solves one at a time, and on problems so small nearly all its time is overhead.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from diapir.units import Array

_STRIDE = 0.2  # of the way between the bounds: a longer step may leap into a false minimum

# From rows of parameters, and the numbers of the problems that they belong to.
Evaluation = Callable[[Array, NDArray[np.intp]], Array]


def least_squares_each(
    residuals: Evaluation,
    slopes: Evaluation,
    starts: Array,
    bounds: tuple[ArrayLike, ArrayLike],
    tolerance: float,
    steps: int,
    near: bool = False,
) -> tuple[Array, Array]:
    """The parameters that Levenberg-Marquardt finds from each row of `starts`, and each last JᵀJ.

    `residuals` gives a row for each problem, and `slopes` its derivatives by parameter and
    residual. A problem ends when a step promises to take less than `tolerance` of its sum of
    squares, or when it has been evaluated `steps` times. Scale the parameters to order 1.
    Starts that are `near` their minima are hardly damped.
    """
    (count, size), (low, high) = starts.shape, map(np.asarray, bounds)
    points, going, identity = starts.clip(low, high), np.arange(count), np.eye(size)
    left, damping, moved = residuals(points, going), np.full(count, 1e-5 if near else 1e-2), going
    normals, gradients = np.empty((count, size, size)), np.empty((count, size))
    for evaluated in range(1, steps + 1):
        if len(moved):
            slope = slopes(points[moved], moved)
            normals[moved] = slope @ slope.mT
            gradients[moved] = (slope @ left[moved, :, None])[:, :, 0]
        if evaluated == steps:
            break
        here, normal, gradient = points[going], normals[going], gradients[going]
        free = np.where(gradient > 0, here > low, here < high)  # the rest are pressed to a bound
        extra = (damping[going] * normal.trace(0, 1, 2) / size + 1e-30)[:, None]
        damped = normal * free[:, None] * free[:, :, None] + extra[:, None] * identity
        step = np.linalg.solve(damped, (gradient * free)[:, :, None])[:, :, 0]
        excess = abs(step / (_STRIDE * (high - low))).max(axis=1, keepdims=True)
        trial = (here - step / np.maximum(excess, 1)).clip(low, high)
        found, cost = residuals(trial, going), np.vecdot(left[going], left[going])
        gain, promised = cost - np.vecdot(found, found), np.vecdot(step, gradient + extra * step)
        better = gain > 0
        points[going[better]], left[going[better]] = trial[better], found[better]
        damping[going] *= np.where(gain > 0.5 * promised, 0.1, np.where(better, 2, 10))
        unsettled = (promised > tolerance * cost) & (abs(step).max(axis=1) > 1e-10)
        going, moved = going[unsettled], going[unsettled & better]
        if not len(going):
            break
    return points, normals
