"""Bells and steps: curves that outline an anomaly without saying what body makes it.

They are fitted on a regional with Student's errors, so that a bad station pulls little. Lengths
are in m and gravity in mGal. `points` has a row for each station, with one column or two.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from diapir.units import Array

Range = tuple[float, float]

FLOOR = 0.004  # of the relief: a bell matches no body more closely
_FREEDOM = 4  # of Student's distribution
_STEP = 1e-5  # for derivatives
_FORMS = np.array([[-np.inf, 0.4, -0.3, -2, -2], [np.inf, 2, 1.5, 2, 2]])  # the least and the most


class Stations(NamedTuple):
    """What a fit reads. `spread` is each station's error over the usual one."""

    points: Array
    height: Array
    g: Array
    spread: Array


def regional_terms(points: Array, degree: int | None) -> Array:
    """Orthonormal columns that span the polynomials of `degree`; with None, no column."""
    low, high = points.min(axis=0), points.max(axis=0)
    scaled, degree = (
        (2 * points - low - high) / (high - low).max(),
        -1 if degree is None else degree,
    )
    powers = [p for p in product(range(degree + 1), repeat=points.shape[1]) if sum(p) <= degree]
    terms = np.array([np.prod(scaled**p, axis=1) for p in powers])
    return np.linalg.qr(terms.reshape(len(powers), len(points)).T)[0]


@dataclass(frozen=True, eq=False)
class Bell:
    """`peak` times (1 + (r / width)^(2 m))^(−p / m), with r the distance from `centre`.

    A sphere has p = 1.5, a horizontal cylinder 1 and a pipe 0.5, each with m = 1 and its depth as
    the width; a larger m flattens the top. `form` is ln width, p, ln m and, on a map, two numbers
    that stretch the circle to an ellipse. Stations above the height `ground` see a fainter bell.
    """

    centre: Array
    form: Array
    ground: float = 0.0
    peak: float = 0.0

    @classmethod
    def round(cls, centre: Array, width: float, ground: float = 0.0) -> Self:
        """A bell between a sphere's and a cylinder's, from which to start a fit."""
        return cls(centre, np.array([np.log(width), 1.25, 0, 0, 0][: 1 + 2 * len(centre)]), ground)

    @cached_property
    def widths(self) -> Array:
        """The width across the ellipse and along it."""
        stretch = math.hypot(*self.form[3:])
        return np.exp(self.form[0] + np.array([-stretch, stretch]))

    @property
    def across(self) -> Array:
        """The unit vector across the ellipse."""
        if len(self.centre) == 1:
            return np.ones(1)
        angle = np.arctan2(self.form[4], self.form[3]) / 2
        return np.array([np.cos(angle), np.sin(angle)])

    def columns(self, points: Array, height: Array) -> Array:
        """The curve for a peak of 1, and its derivative by each parameter, centre first."""
        count = len(self.centre) + len(self.form)
        curves = self._curves(points, height, _STEP * np.eye(count + 1, count, -1))
        curves[1:] = (curves[1:] - curves[0]) / _STEP
        return curves.T

    def curve(self, points: Array, height: Array) -> Array:
        """The curve for a peak of 1."""
        return self._curves(points, height, None)

    def moved(self, change: Array, centres: Array, widths: Range) -> Self:
        """The bell after a `change` of its parameters, kept between the `centres` and `widths`."""
        axes, change = len(self.centre), change / max(1, *abs(change))
        centre = self.centre + change[:axes] * self.widths[0]
        form = self.form + change[axes:]
        limits = _FORMS[:, : len(form)].copy()
        limits[:, 0] = np.log(widths) + min(math.hypot(*form[3:]), 2)  # on the width across
        return type(self)(_within(centre, centres), _within(form, limits), self.ground, self.peak)

    def leaning(self) -> tuple[Array, Array]:
        """A weak prior that keeps the form ordinary: each parameter's precision and its offset."""
        lead, (_, power, *rest) = [0.0] * (len(self.centre) + 1), self.form.tolist()
        precision = [4.0, 8.0, 4.0, 4.0][: 1 + len(rest)]
        return np.array([*lead, *precision]), np.array([*lead, power - 1.25, *rest])

    def _offsets(self, points: Array, changes: Array | None) -> tuple[list[Array], Array]:
        """By axis, any change and station, the offset in widths; and the form for each change."""
        if changes is None:
            return list((points.T - self.centre[:, None]) * np.exp(-self.form[0])), self.form
        axes = len(self.centre)
        form = (self.form + changes[:, axes:]).T[:, :, None]
        shifts = changes[:, :axes].T[:, :, None] * self.widths[0]
        offsets = (points - self.centre).T[:, None, :] - shifts
        return list(offsets * np.exp(-form[0])), form

    def _curves(self, points: Array, height: Array, changes: Array | None) -> Array:
        offsets, (log_width, power, log_flatness, *stretches) = self._offsets(points, changes)
        squares, stretch = sum(offset**2 for offset in offsets), 0.0
        if stretches:
            (east, north), (a, b) = offsets, stretches
            stretch = np.hypot(a, b) + 1e-12
            skew = (a * (east**2 - north**2) + 2 * b * east * north) / stretch
            squares = np.abs(np.cosh(2 * stretch) * squares + np.sinh(2 * stretch) * skew)
        rise = height - self.ground
        lift = np.maximum(1 + rise * np.exp(stretch - log_width), 0.3) if rise.any() else 1.0
        flatness, fading = np.exp(log_flatness), np.maximum(2 * power - 1, 1)
        return (1 + (squares / lift**2) ** flatness) ** (-power / flatness) / lift**fading


def _within(values: Array, limits: Array) -> Array:
    return np.minimum(np.maximum(values, limits[0]), limits[1])


class Step(Bell):
    """`peak` times arctan(d / width) / π at a distance d past a straight edge, as over a fault.

    `form` is ln width and, on a map, the angle from east of the direction across the edge.
    """

    @property
    def across(self) -> Array:
        return np.array([np.cos(self.form[1]), np.sin(self.form[1])] if self.form[1:].size else [1])

    def moved(self, change: Array, centres: Array, widths: Range) -> Self:
        angle = self.form[1:] + change[len(self.centre) + 1 :].clip(-0.3, 0.3)
        moved = super().moved(change, centres, widths)
        return replace(moved, form=np.r_[moved.form[0], angle])

    def leaning(self) -> tuple[Array, Array]:
        return (np.zeros(2 * len(self.centre)),) * 2

    def _curves(self, points: Array, height: Array, changes: Array | None) -> Array:
        offsets, (_, *angle) = self._offsets(points, changes)
        past = offsets[0] * np.cos(*angle) + offsets[1] * np.sin(*angle) if angle else offsets[0]
        return np.arctan(past) / np.pi


@dataclass(frozen=True, eq=False)
class Outline:
    """Fitted `bells`, what they and the regional leave, and its `scale` at a usual station.

    `score` is minus twice the log-likelihood.
    """

    bells: list[Bell]
    residual: Array
    scale: float
    score: float


def fit_bells(bells: Sequence[Bell], stations: Stations, regional: Array, widths: Range) -> Outline:
    """Refine all `bells` together, by Levenberg-Marquardt on reweighted squares.

    Their widths stay within `widths`. The readings are in units of the survey's relief.
    """
    points, height, g, spread = stations
    terms, weights = regional.shape[1], 1 / spread
    margin = np.ptp(points, axis=0).max() / 10
    centres = np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])

    def solve(trial: Sequence[Bell]) -> tuple[Array, Array]:
        design = np.column_stack([regional, *(bell.curve(points, height) for bell in trial)])
        solution = np.linalg.lstsq(design * weights[:, None], g * weights)[0]
        return solution[terms:], g - design @ solution

    def cost(trial: Sequence[Bell], residual: Array) -> float:
        leanings = (bell.leaning() for bell in trial)
        return np.sum((residual * weights / scale) ** 2) + sum(p @ o**2 for p, o in leanings)

    peaks, residual = solve(bells)
    scale, damping, score = 1.5 * np.median(np.abs(residual / spread)) + FLOOR, 1e-2, np.inf
    freedom = max(len(g) - terms - sum(1 + len(b.centre) + len(b.form) for b in bells) / 2, 2)
    for _ in range(30):
        squares = (residual / spread) ** 2
        trust = (_FREEDOM + 1) / (_FREEDOM + squares / scale**2)
        scale, weights = max(np.sqrt(trust @ squares / freedom), FLOOR), np.sqrt(trust) / spread
        loss = (_FREEDOM + 1) * np.log1p(squares / scale**2 / _FREEDOM).sum()
        score, before = loss + 2 * freedom * np.log(scale), score
        if abs(before - score) < 0.02 + 1e-4 * len(g):
            break
        blocks = [bell.columns(points, height) for bell in bells]
        slopes = [peak * block[:, 1:] for peak, block in zip(peaks, blocks, strict=True)]
        linear = [regional, *(block[:, 0] for block in blocks)]
        design = np.column_stack([*slopes, *linear]) * (weights / scale)[:, None]
        leanings = [bell.leaning() for bell in bells]
        precision, offset = np.concatenate([*leanings, np.zeros((2, terms + len(bells)))], axis=1)
        normal = design.T @ design + np.diag(precision + 1e-9)
        gradient = (residual * weights / scale) @ design - precision * offset
        damped = np.diag(
            normal.diagonal() * (np.arange(len(normal)) < len(normal) - terms - len(bells))
        )
        now = cost(bells, residual)
        for _ in range(6):
            change = np.linalg.lstsq(normal + damping * damped, gradient)[0][: -terms - len(bells)]
            changes = change.reshape(len(bells), -1)
            trial = [b.moved(c, centres, widths) for b, c in zip(bells, changes, strict=True)]
            found = solve(trial)
            if cost(trial, found[1]) < now:
                bells, (peaks, residual), damping = trial, found, damping / 5
                break
            damping *= 8
    fitted = [replace(bell, peak=float(peak)) for bell, peak in zip(bells, peaks, strict=True)]
    score += 2 * (len(g) - freedom) * np.log(scale)
    return Outline(fitted, residual, float(scale), float(score))


def best_curve(curves: Array, values: Array, spread: Array, known: Array) -> tuple[int, float]:
    """Which row of `curves` explains most of what `known` leaves of `values`, and what share."""
    basis = np.linalg.qr(known / spread[:, None])[0]
    curves, values = curves / spread, values / spread
    values = values - basis @ (values @ basis)
    whole = np.einsum("ij,ij->i", curves, curves)
    power = np.maximum(whole - ((curves @ basis) ** 2).sum(axis=1), 1e-9 * whole + 1e-300)
    gains = (curves @ values) ** 2 / power
    return int(gains.argmax()), float(gains.max() / (values @ values + 1e-300))
