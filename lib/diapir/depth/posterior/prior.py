"""What is believed about the body before the survey is seen."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from diapir.depth.posterior.stations import Geometry, Layout
from diapir.errors import DiapirError, require_choice, require_number, require_positive
from diapir.gravity.bodies import SHAPES, RootedBody, spoken
from diapir.units import Array

Range = tuple[float, float]
_ASKEW = math.radians(80)  # the most by which a horizontal cylinder may be off square to the line


@dataclass(frozen=True)
class Prior:
    """The ranges within which the posterior looks. The defaults are wide; narrow what you know.

    Attributes:
        shapes: the shapes to consider, all equally likely.
        depth: in m, log-uniform. By default from 1/500 of the survey's length (or the station
            spacing, if that is less) to the whole length.
        centre: in m along the line (on a map, the principal line), uniform. By default to a
            quarter of the length past each end; among several anomalies, under its own.
        radius_ratio: radius over depth, from a pipe to a wide sheet. R / (R + z) is log-uniform:
            thin bodies have no preferred size, and over a wide one any thin cover is as likely as
            another. A sphere or a horizontal cylinder stops at 1, where it reaches the surface.
        stem_ratio: the length of a finite stem over the depth, log-uniform.
        endless: the probability that a stem goes on further than gravity can see.
        correlated: the probability that the errors of neighbouring stations are correlated.
            With 0, every station counts as an independent measurement.
        uniform_radius: spread `radius_ratio` evenly over its range instead.

    >>> Prior(depth=(200, 5000), shapes=("vertical_cylinder", "dome")).depth
    (200.0, 5000.0)
    """

    shapes: tuple[str, ...] = tuple(SHAPES)
    depth: Range | None = None
    centre: Range | None = None
    radius_ratio: Range = (0.1, 100.0)
    stem_ratio: Range = (0.5, 200.0)
    endless: float = 0.5
    correlated: float = 0.2
    uniform_radius: bool = False

    def __post_init__(self) -> None:
        names = self.shapes if isinstance(self.shapes, tuple | list | set) else [self.shapes]
        chosen = {require_choice("shape", name, SHAPES) for name in names}
        if not chosen:
            raise DiapirError(f"The prior needs at least one shape of: {', '.join(SHAPES)}.")
        checked: dict[str, Any] = {"shapes": tuple(name for name in SHAPES if name in chosen)}
        for name in ("depth", "centre", "radius_ratio", "stem_ratio"):
            if getattr(self, name) is not None or name.endswith("ratio"):
                checked[name] = _require_range(name, getattr(self, name))
        for name in ("endless", "correlated"):
            checked[name] = require_number(f"The prior's {name}", getattr(self, name))
            if not 0 <= checked[name] <= 1:
                raise DiapirError(f"The prior's {name} is a probability: give it from 0 to 1.")
        vars(self).update(checked)


def _require_range(name: str, bounds: Any) -> Range:
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        raise DiapirError(f"The prior's {name} must be a pair (low, high), not {bounds!r}.")
    require = require_number if name == "centre" else require_positive
    low, high = (require(f"The prior's {name}", bound) for bound in bounds)
    if low >= high:
        raise DiapirError(f"The prior's {name} must run from low to high, not {low:g} to {high:g}.")
    return low, high


class Space:
    """One shape's prior as a map from the unit cube to bodies, and a density on that cube.

    The axes are centre, depth and, where the anomaly depends on them, radius and stem. The last
    part of the stem's axis stands for endless ones. A map adds a last axis, for `Geometry.aside`.
    `mirrored` turns the centre's axis round.
    """

    def __init__(
        self, shape: str, prior: Prior, layout: Layout, sized: bool, mirrored: bool = False
    ) -> None:
        self.shape, self.rooted = shape, issubclass(SHAPES[shape], RootedBody)
        self.on_line = 3 + (prior.endless < 1) if self.rooted else 2 + sized  # of the axes
        self.dimensions = self.on_line + layout.places.shape[1] - 1
        if not self.rooted:
            if prior.radius_ratio[0] >= 1:
                raise DiapirError(
                    f"A {spoken(shape)} with a radius_ratio above 1 breaks the surface. "
                    "Lower the prior's radius_ratio, or leave this shape out."
                )
            prior = replace(
                prior, radius_ratio=(prior.radius_ratio[0], min(prior.radius_ratio[1], 1))
            )
        self.prior = prior
        places, length, focus = layout.places, layout.survey.extent, layout.focus
        low, high = places.min(axis=0) - length / 4, places.max(axis=0) + length / 4
        if focus and focus.confined:
            middle, widths = layout.local(focus.bell.centre), focus.bell.widths[: len(low)]
            low, high = np.maximum(middle - widths, low), np.minimum(middle + widths, high)
        on_map = len(low) == 2
        spacing = length / math.sqrt(len(places)) if on_map else np.median(np.diff(places[:, 0]))
        self.depths = prior.depth or (min(length / 500, float(spacing)), length)
        centres = prior.centre or (low[0], high[0])
        self.centres = centres[::-1] if mirrored else centres
        asides = (-_ASKEW, _ASKEW) if shape == "horizontal_cylinder" else (low[-1], high[-1])
        self.asides = asides if on_map else None

    def bodies(self, points: Array) -> Geometry:
        """The body at each row of `points`."""
        depth = _log_between(self.depths, points[:, 1])
        ratio, stem = np.full(len(points), 0.5), np.full(len(points), math.inf)
        if self.on_line > 2:
            ratio = _log_between(self.prior.radius_ratio, points[:, 2])
        if self.on_line > 3:
            along = points[:, 3] / (1 - self.prior.endless)
            stem[along <= 1] = _log_between(self.prior.stem_ratio, along[along <= 1])
        centre = _between(self.centres, points[:, 0])
        aside = None if self.asides is None else _between(self.asides, points[:, -1])
        return Geometry(centre, depth, ratio * depth, stem * depth, aside)

    def log_density(self, points: Array) -> Array:
        """The prior's logarithm at each point. It varies along the radius's axis alone."""
        if self.on_line == 2:
            return np.zeros(len(points))
        low, high = self.prior.radius_ratio
        ratio, axis = _log_between((low, high), points[:, 2]), math.log(high / low)
        if self.prior.uniform_radius:
            return np.log(axis * ratio / (high - low))
        return np.log(axis / (1 + ratio) / (axis - math.log((1 + high) / (1 + low))))

    def around(self, centre: float, width: float, count: int, rng: np.random.Generator) -> Array:
        """Points whose anomalies lie near `centre` and are roughly `width` wide, if allowed."""
        points = rng.random((count, self.dimensions))
        bodies = self.bodies(points)
        flatness = bodies.radius / bodies.depth if self.rooted else 0
        depth = width / np.hypot(1, flatness) * rng.lognormal(0, 0.5, count)
        start, span = self.centres[0], self.centres[1] - self.centres[0]
        points[:, 0] = rng.normal((centre - start) / span, width / 3 / abs(span), count)
        points[:, 1] = np.log(depth / self.depths[0]) / math.log(self.depths[1] / self.depths[0])
        if self.asides is not None:
            spread = 0.1 if self.shape == "horizontal_cylinder" else width / 3
            points[:, -1] = (rng.normal(0, spread, count) - self.asides[0]) / np.ptp(self.asides)
        return np.where((points > 0) & (points < 1), points, rng.random(points.shape))


def _between(bounds: Range, fraction: Array) -> Array:
    return bounds[0] + (bounds[1] - bounds[0]) * fraction


def _log_between(bounds: Range, fraction: Array) -> Array:
    return bounds[0] * np.exp(math.log(bounds[1] / bounds[0]) * fraction)
