"""Synthetic profiles: a body's anomaly as a survey would have recorded it."""

import numpy as np
from numpy.typing import ArrayLike

from diapir.gravity.bodies import Body
from diapir.gravity.profile import Profile


def synthetic_profile(
    body: Body,
    x: ArrayLike,
    *,
    centre: float = 0.0,
    noise: float = 0.0,
    base: float = 0.0,
    tilt: float = 0.0,
    seed: int | np.random.Generator = 0,
    name: str = "synthetic profile",
) -> Profile:
    """The anomaly at stations `x` (m) of a body under `centre`, on a linear regional.

    The Gaussian `noise`, the `base` level and the regional's rise along the line, `tilt`, are
    all fractions of the anomaly's peak.
    """
    x = np.asarray(x, dtype=np.float64)
    regional = base + tilt * (x - x.mean()) / np.ptp(x)
    errors = noise * np.random.default_rng(seed).standard_normal(len(x))
    return Profile(x, body.gravity(x - centre) + abs(body.gravity(0)) * (regional + errors), name)
