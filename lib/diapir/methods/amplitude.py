"""The linear half of an interpretation: given a body's geometry, its density and the regional."""

from dataclasses import replace

import numpy as np

from diapir.errors import DiapirError, require_number
from diapir.gravity.bodies import Body
from diapir.gravity.profile import Profile
from diapir.methods.estimate import Estimate
from diapir.methods.structure import polynomials, strongest_bump, without

_CLEAR = 0.75  # share of the variance that one bump must explain for its sign to be beyond doubt


def fit_amplitude(
    profile: Profile, body: Body, centre: float, trend: int = 1, density: float | None = None
) -> Estimate:
    """Fit a regional of degree `trend`, and the body's density unless it is given."""
    columns = polynomials(profile.x, trend)
    unit = replace(body, density=1.0).gravity(profile.x - centre)
    if density is None:
        curve = without(columns, unit)
        density = float(curve @ profile.g / (curve @ curve + np.finfo(float).tiny))
    rest = profile.g - density * unit
    regional = rest - without(columns, rest)
    fitted = density * unit + regional
    return Estimate(
        body.shape, centre, body.depth, fitted, regional, replace(body, density=density)
    )


def require_density(density: float | None, profile: Profile, trend: int = 1) -> float | None:
    """Return a density contrast in kg/m³ that has the anomaly's sign, or None if none is given."""
    if density is None:
        return None
    density = require_number("density", density)
    if density == 0:
        raise DiapirError(
            "A density contrast of zero makes no anomaly. Give it in kg/m³, or omit it."
        )
    columns = polynomials(profile.x, trend)
    bump = strongest_bump(profile.x, profile.g, columns)
    curve, relief = without(columns, bump(profile.x)), without(columns, profile.g)
    match = curve @ relief
    whole = profile.x[0] + bump.width < bump.centre < profile.x[-1] - bump.width
    if whole and match * density < 0 and match**2 > _CLEAR * (curve @ curve) * (relief @ relief):
        raise DiapirError(
            f"The anomaly is a {'high' if match > 0 else 'low'}, which a density contrast of "
            f"{density:g} kg/m³ cannot make. Give the body's density minus the host's: "
            f"perhaps {-density:g}."
        )
    return density
