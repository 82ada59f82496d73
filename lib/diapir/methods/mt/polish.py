"""Least squares from a network's answer, and how well the data hold each parameter there."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from diapir.methods.mt.models import HIGH, LOW, confine, levelled
from diapir.mt.blocks import Array

Forward = Callable[[Array], Array]  # from rows of models to their levelled data

UNIFORM = 12**-0.5  # the standard deviation of a uniform parameter, as a fraction of its range
_STEP = 0.005  # of each range, for derivatives


@dataclass(frozen=True, eq=False)
class Polished:
    """A `model`, and each parameter's standard `deviation` as a fraction of its range."""

    model: Array
    deviation: Array


def polish(start: Array, data: Array, forward: Forward, noise: float, steps: int = 30) -> Polished:
    """Fit one survey's `data`, in which NaN is a gap, within the ranges and in at most `steps`.

    It minimises Σ (residual / noise)² + Σ (distance from mid-range / its deviation)². The second
    sum keeps a parameter that the data cannot hold from running to the end of its range.
    """
    observed = levelled(data)
    measured = ~np.isnan(observed)

    def residuals(unit: Array) -> Array:
        misfit = (forward(_models(unit[None]))[0] - observed)[measured] / noise
        return np.append(misfit, (unit - 0.5) / UNIFORM)

    def jacobian(unit: Array) -> Array:
        slopes = _slopes(unit, forward)[:, measured].T / noise
        return np.vstack([slopes, np.eye(len(unit)) / UNIFORM])

    first = np.clip(_units(start), 1e-3, 1 - 1e-3)
    fit = least_squares(residuals, first, jacobian, bounds=(0, 1), ftol=2e-3, max_nfev=steps)
    return Polished(_models(fit.x), _deviation(fit.jac.T @ fit.jac))


def resolution(model: Array, forward: Forward, noise: float) -> Array:
    """The deviation that a whole survey leaves in each parameter, as a fraction of its range.

    The data are linearised at `model`. A parameter that they cannot hold keeps `UNIFORM`.
    """
    slopes = _slopes(_units(model), forward).reshape(len(model), -1) / noise
    return _deviation(slopes @ slopes.T + np.eye(len(model)) / UNIFORM**2)


def _slopes(unit: Array, forward: Forward) -> Array:
    """Parameter by datum. Each step goes towards the middle of the range, and so stays in it."""
    steps = np.where(unit < 0.5, _STEP, -_STEP)
    here, *moved = forward(_models(np.vstack([unit, unit + np.diag(steps)])))
    return (np.array(moved) - here) / steps[:, None, None, None]


def _deviation(information: Array) -> Array:
    return np.sqrt(np.linalg.inv(information).diagonal())


def _units(models: Array) -> Array:
    return (models - LOW) / (HIGH - LOW)


def _models(units: Array) -> Array:
    return confine(LOW + units * (HIGH - LOW))
