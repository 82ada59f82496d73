"""Least squares on a profile, and the four classical depths side by side."""

from collections.abc import Callable
from typing import Any

from diapir.errors import DiapirError, require_choice
from diapir.gravity.bodies import SHAPES
from diapir.gravity.profile import Profile
from diapir.methods.amplitude import require_density
from diapir.methods.classical.anomaly import half_width, require_trend
from diapir.methods.classical.deconvolution import STRUCTURAL_INDEX, euler
from diapir.methods.classical.full_gradient import normalised_full_gradient
from diapir.methods.estimate import Estimate
from diapir.methods.fitting import Fit, as_estimate, fit_bodies


def least_squares(
    profile: Profile,
    shape: str | None = None,
    *,
    trend: int | None = 1,
    density: float | None = None,
) -> Fit:
    """The body and regional that fit best: of the `shape` given, or of the best of the four.

    A stem is finite only if the data pay for that extra parameter. `density` is in kg/m³.
    """
    return _fits(profile, shape, trend, density)[0]


def _fits(
    profile: Profile, shape: str | None, trend: int | None, density: float | None
) -> list[Fit]:
    require_trend(trend)
    shapes = list(SHAPES) if shape is None else [require_choice("shape", shape, SHAPES)]
    density = require_density(density, profile, trend or 0)
    return fit_bodies(profile.x[:, None], profile.g, shapes, trend, density)


def estimate(
    profile: Profile,
    shape: str | None = None,
    *,
    trend: int | None = 1,
    density: float | None = None,
) -> Estimate:
    """The least-squares body, with each method's depth in `details`: None where it finds none."""
    fits = _fits(profile, shape, trend, density)
    best, index = fits[0], STRUCTURAL_INDEX[fits[0].shape]
    depths = {
        "half_width": _depth(lambda: half_width(profile, best.shape, trend=trend)),
        "least_squares": best.depth,
        "euler": _depth(lambda: euler(profile, index, trend=trend)),
        "normalised_full_gradient": _depth(lambda: normalised_full_gradient(profile, trend=trend)),
    }
    return as_estimate(fits, depths_m=depths, structural_index=index)


def _depth(method: Callable[[], Any]) -> float | None:
    try:
        return method().depth
    except DiapirError:
        return None
