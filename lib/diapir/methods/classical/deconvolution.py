"""Euler deconvolution of a profile (Thompson 1982), and the derivatives that it needs."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from diapir.errors import DiapirError, require_number, require_positive
from diapir.gravity.profile import Profile
from diapir.methods.classical.anomaly import even_anomaly, peak_and_width

# How fast each body's field falls off: 1 / distance to this power.
STRUCTURAL_INDEX = {"sphere": 2, "horizontal_cylinder": 1, "vertical_cylinder": 1, "dome": 1}
_PADDING = 7  # profile lengths added before the transform
_KEPT = 0.25  # of the windows that see their own solution


@dataclass(frozen=True, eq=False)
class EulerSolutions:
    """The sources found by the best windows, at distances `x` and depths `z` in m."""

    x: NDArray[np.float64]
    z: NDArray[np.float64]
    index: float

    @property
    def depth(self) -> float:
        """The median depth in m."""
        return float(np.median(self.z))

    @property
    def centre(self) -> float:
        """The median distance in m."""
        return float(np.median(self.x))


def gradients(x: NDArray, g: NDArray, lift: float = 0.0) -> tuple[NDArray, NDArray, NDArray]:
    """g, ∂g/∂x and ∂g/∂z at `lift` m above even stations, for a field that is two-dimensional.

    z points down, so ∂g/∂z is positive over an excess mass. A transform joins the two ends of
    the profile, so they are first carried outwards and brought together far away.
    """
    blend = (1 - np.cos(np.linspace(0, np.pi, _PADDING * len(g)))) / 2
    padded = np.r_[g, g[-1] + (g[0] - g[-1]) * blend]
    k = 2 * np.pi * np.fft.rfftfreq(len(padded), x[1] - x[0])
    spectrum = np.fft.rfft(padded) * np.exp(-k * lift)
    field, along, down = np.fft.irfft([spectrum, 1j * k * spectrum, k * spectrum], len(padded))
    return field[: len(g)], along[: len(g)], down[: len(g)]


def euler(
    profile: Profile,
    index: float = 1,
    *,
    window: float | None = None,
    lift: float | None = None,
    trend: int | None = 1,
) -> EulerSolutions:
    """Solve (x − x₀) ∂g/∂x + (z − z₀) ∂g/∂z = C − N g in a moving window, for x₀, z₀ and C.

    The structural `index` N is 0 for the edge of a thin sheet or a thin dyke, 1 for a horizontal
    cylinder or a pipe and 2 for a sphere. C is N times the base level; left free, it lets N be 0.
    `window` is a length in m, three half-widths by default. Against noise the field is continued
    upwards by `lift` m, a quarter of a half-width by default; depths count from the ground.
    ∂g/∂z is right only for bodies that are long across the profile. For a step in gravity, such
    as a sheet's edge gives, pass `trend=None`.
    """
    if not 0 <= require_number("index", index) <= 3:
        raise DiapirError(f"The structural index must be from 0 to 3, not {index:g}.")
    x, anomaly = even_anomaly(profile, trend)
    spacing = x[1] - x[0]
    width = min(peak_and_width(x, anomaly - np.median(anomaly))[1], profile.length / 6)
    window = 3 * width if window is None else require_positive("window", window)
    lift = width / 4 if lift is None else require_number("lift", lift)
    if lift < 0 or window > profile.length:
        raise DiapirError("lift must not be negative, nor window longer than the profile.")
    size = int(np.clip(round(window / spacing) + 1, 5, len(x)))
    g, along, down = gradients(x, anomaly / np.abs(anomaly).max(), lift)
    xs, g, along, down = (
        sliding_window_view(v, size) for v in (x / spacing, g, along * spacing, down * spacing)
    )
    middle = xs.mean(axis=1)
    design = np.stack([along, down, np.ones_like(g)], axis=-1)
    target = (xs - middle[:, None]) * along + index * g
    inverse = np.linalg.pinv(design)
    solution = np.einsum("wij,wj->wi", inverse, target)
    misfit = np.linalg.norm(np.einsum("wji,wi->wj", design, solution) - target, axis=1)
    offset, depth = solution[:, 0], solution[:, 1] * spacing - lift
    strength = np.hypot(along, down).max(axis=1)
    valid = (depth > 0) & (np.abs(offset) <= size / 2) & (strength >= 0.3 * strength.max())
    if not valid.any():
        raise DiapirError("Euler deconvolution finds no source. Try another index or window.")
    doubt = (misfit * np.linalg.norm(inverse[:, 1], axis=1))[valid] / solution[valid, 1]
    best = np.flatnonzero(valid)[np.argsort(doubt)[: max(3, round(_KEPT * valid.sum()))]]
    best.sort()
    return EulerSolutions((middle + offset)[best] * spacing, depth[best], float(index))
