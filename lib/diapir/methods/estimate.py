"""What every method says about a profile. Lengths in m, densities in kg/m³, gravity in mGal."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diapir.errors import Caveat
from diapir.gravity.bodies import Body


@dataclass(frozen=True)
class Interval:
    """The 5, 50 and 95 % points of a quantity."""

    low: float
    median: float
    high: float


@dataclass(frozen=True)
class ShapeEstimate:
    """How probable one shape is, and its depth if it is the right one."""

    probability: float
    depth: Interval


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's answer. What the method or the data cannot give is None.

    `fitted` is the model at the stations, `regional` included; `band` bounds it. `body` has the
    fitted anomaly and is there to be drawn: its size means something only if `radius` is given.
    `details` holds whatever else the method found, ready for JSON, with units in the keys.
    """

    shape: str
    centre: float
    depth: float
    fitted: NDArray[np.float64]
    regional: NDArray[np.float64]
    body: Body | None = None
    radius: float | None = None
    density: float | None = None
    band: tuple[NDArray[np.float64], NDArray[np.float64]] | None = None
    shapes: dict[str, ShapeEstimate] = field(default_factory=dict)
    warnings: tuple[Caveat, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
