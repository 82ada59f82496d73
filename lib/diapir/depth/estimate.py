"""What every method says about a survey, and the step from a geometry to a density.

Lengths are in m, densities in kg/m³ and gravity in mGal.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from diapir.depth.structure import polynomials, strongest_bump, without
from diapir.errors import Caveat, DiapirError, require_number
from diapir.gravity.bells import Bell
from diapir.gravity.bodies import Body
from diapir.gravity.profile import Profile
from diapir.gravity.survey import Survey
from diapir.units import Array

_CLEAR = 0.75  # share of the variance that one bump must explain for its sign to be beyond doubt


@dataclass(frozen=True)
class Interval:
    """The 5, 50 and 95 % points of a quantity."""

    low: float
    median: float
    high: float


@dataclass(frozen=True)
class ShapeEstimate:
    """How probable one shape is, its depth if it is the right one, and a `body` to draw."""

    probability: float
    depth: Interval
    body: Body | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's answer. What the method or the data cannot give is None.

    `fitted` is the model at the stations, and `band` bounds it. It includes `regional`, which
    includes any other anomalies. `body` has the fitted anomaly and is there to be drawn: its size
    means something only if `radius` is given. On a map `centre` is along the principal line.
    `details` holds whatever else the method found, ready for JSON, with units in the keys.
    """

    shape: str
    centre: float
    depth: float
    fitted: Array
    regional: Array
    body: Body | None = None
    radius: float | None = None
    density: float | None = None
    band: tuple[Array, Array] | None = None
    shapes: dict[str, ShapeEstimate] = field(default_factory=dict)
    warnings: tuple[Caveat, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    depth_any_shape: Interval | None = None  # over all `shapes`, each by its probability


def fit_amplitude(
    profile: Profile, body: Body, centre: float, trend: int = 1, density: float | None = None
) -> Estimate:
    """Fit a regional of degree `trend`, and the body's density unless it is given."""
    unit = replace(body, density=1.0).gravity(profile.x - centre)
    return fit_curve(profile, body, centre, unit, polynomials(profile.x, trend), density)


def fit_curve(
    survey: Survey, body: Body, centre: float, unit: Array, columns: Array, density: float | None
) -> Estimate:
    """The same, for a body whose anomaly is `unit` for each kg/m³, on any regional's `columns`."""
    spread = survey.spread
    columns = columns / spread[:, None]
    if density is None:
        curve = without(columns, unit / spread)
        density = float(curve @ (survey.g / spread) / (curve @ curve + np.finfo(float).tiny))
    rest = survey.g - density * unit
    regional = rest - without(columns, rest / spread) * spread
    fitted = density * unit + regional
    return Estimate(
        body.shape, centre, body.depth, fitted, regional, replace(body, density=density)
    )


def require_density(density: float | None, survey: Profile | Bell, trend: int = 1) -> float | None:
    """Return a density contrast in kg/m³ that has the anomaly's sign, or None if none is given."""
    if density is None:
        return None
    density = require_number("density", density)
    if density == 0:
        raise DiapirError(
            "A density contrast of zero makes no anomaly. Give it in kg/m³, or omit it."
        )
    sign = survey.peak if isinstance(survey, Bell) else _clear_sign(survey, trend)
    if sign * density < 0:
        raise DiapirError(
            f"The anomaly is a {'high' if sign > 0 else 'low'}, which a density contrast of "
            f"{density:g} kg/m³ cannot make. Give the body's density minus the host's: "
            f"perhaps {-density:g}."
        )
    return density


def _clear_sign(profile: Profile, trend: int) -> float:
    """The sign of the anomaly, or 0 if it is in doubt."""
    columns = polynomials(profile.x, trend)
    bump = strongest_bump(profile.x, profile.g, columns)
    curve, relief = without(columns, bump(profile.x)), without(columns, profile.g)
    match = curve @ relief
    whole = profile.x[0] + bump.width < bump.centre < profile.x[-1] - bump.width
    clear = whole and match**2 > _CLEAR * (curve @ curve) * (relief @ relief)
    return float(np.sign(match)) if clear else 0
