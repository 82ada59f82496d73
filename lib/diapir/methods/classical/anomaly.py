"""The anomaly as the hand methods see it: evenly sampled, with the regional taken off by eye."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from diapir.errors import DiapirError, require_choice
from diapir.gravity.bodies import SHAPES
from diapir.gravity.profile import Profile

MAX_TREND = 3
_MAX_SAMPLES = 513
_FLANK = 0.15  # of the profile's length, at each end, from which the regional is drawn
_DEPTH_PER_HALF_WIDTH = {
    "sphere": (2 ** (2 / 3) - 1) ** -0.5,
    "horizontal_cylinder": 1.0,
    "vertical_cylinder": 3**-0.5,  # both rooted bodies count as a thin endless rod
    "dome": 3**-0.5,
}


@dataclass(frozen=True)
class HalfWidth:
    """The `peak` in mGal, and its `centre`, `half_width` at half height and `depth` in m."""

    depth: float
    centre: float
    half_width: float
    peak: float


def require_trend(trend: object) -> None:
    """Refuse anything but None or the degree of a regional."""
    if trend is not None and (isinstance(trend, bool | float) or trend not in range(MAX_TREND + 1)):
        raise DiapirError(f"trend must be a whole number from 0 to {MAX_TREND}, not {trend!r}.")


def even_anomaly(profile: Profile, trend: int | None) -> tuple[NDArray, NDArray]:
    """Even distances, and gravity there less a regional of degree `trend` through both ends."""
    require_trend(trend)
    x, g = profile.x, profile.g
    even = np.linspace(x[0], x[-1], min(len(x), _MAX_SAMPLES))
    if len(x) > 2 * _MAX_SAMPLES:
        nearest = np.rint((x - x[0]) / (even[1] - even[0])).astype(int)
        counts = np.bincount(nearest)
        x, g = (np.bincount(nearest, v)[counts > 0] / counts[counts > 0] for v in (x, g))
    anomaly = np.interp(even, x, g)
    if trend is not None:
        count = max(2, round(_FLANK * len(even)))
        ends = np.r_[:count, -count:0]
        anomaly = anomaly - Polynomial.fit(even[ends], anomaly[ends], trend)(even)
    if np.ptp(anomaly) <= 1e-11 * np.abs(g).max():
        raise DiapirError("There is no anomaly: the profile is flat, or nothing but a regional.")
    return even, anomaly


def half_width(profile: Profile, shape: str = "sphere", *, trend: int | None = 1) -> HalfWidth:
    """Depth from the distance in which the anomaly falls to half its peak.

    That distance is 0.766 depths for a sphere, one for a horizontal cylinder and √3 for a thin
    rod. A regional drawn through the ends cuts off the flanks, so the depth comes out too
    small; pass `trend=None` if the profile is a residual already.

    >>> from diapir import Sphere
    >>> x = np.linspace(-500, 500, 201)
    >>> round(half_width(Profile(x, Sphere(100, 30, 500).gravity(x)), trend=None).depth)
    100
    """
    factor = _DEPTH_PER_HALF_WIDTH[require_choice("shape", shape, SHAPES)]
    centre, width, peak = peak_and_width(*even_anomaly(profile, trend))
    return HalfWidth(factor * width, centre, width, peak)


def peak_and_width(x: NDArray, anomaly: NDArray) -> tuple[float, float, float]:
    """The centre, half-width and peak of an evenly sampled anomaly. One flank is enough."""
    # Unsmoothed noise would end a dense flank early; a first look says how much smoothing is safe.
    rough = _measure(x, anomaly, 2 * (len(x) // 100) + 1)[1]
    return _measure(x, anomaly, 2 * int(rough / (x[1] - x[0]) / 8) + 1)


def _measure(x: NDArray, anomaly: NDArray, span: int) -> tuple[float, float, float]:
    smooth = np.convolve(np.pad(anomaly, span // 2, "edge"), np.full(span, 1 / span), "valid")
    top = int(np.abs(smooth).argmax())
    height, crossings = smooth / smooth[top], []
    for step in (-1, 1):
        below = np.flatnonzero(height[top::step] < 0.5)
        if below.size:
            pair = top + step * (below[0] - np.array([0, 1]))
            crossings.append(float(np.interp(0.5, height[pair], x[pair])))
    if not crossings:
        raise DiapirError("The anomaly never falls to half its peak. Remove its base level.")
    centre = float(np.mean(crossings) if len(crossings) == 2 else x[top])
    return centre, abs(crossings[0] - centre), float(smooth[top])
