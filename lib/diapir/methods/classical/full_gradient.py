"""Berezkin's normalised full gradient: a source shows as a closed maximum in a section."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from diapir.errors import DiapirError, require_positive
from diapir.gravity.profile import Profile
from diapir.methods.classical.anomaly import even_anomaly, peak_and_width

_COLUMNS, _LEVELS = 201, 81
_FEWEST, _MOST = 4, 200  # harmonics
_BEYOND = 1.5  # nor more harmonics than this many times those that stand above the noise
_FINEST = 8  # the highest wavenumber tried, times the half-width


@dataclass(frozen=True, eq=False)
class FullGradient:
    """The section `values`, depth `z` by distance `x`, and its maximum. Lengths in m."""

    depth: float
    centre: float
    harmonics: int
    x: NDArray[np.float64]
    z: NDArray[np.float64]
    values: NDArray[np.float64]


def normalised_full_gradient(
    profile: Profile,
    *,
    harmonics: int | None = None,
    smoothing: float = 2,
    max_depth: float | None = None,
    trend: int | None = 1,
) -> FullGradient:
    """Continue the gradient downwards as a sine series, and divide by its mean at each depth.

    The depth of the maximum depends on the number of `harmonics`, by default the one that makes
    it highest, and on `smoothing`, the power of Lanczos's factor: 1 is right for clean data, and
    2 stands noise better but puts a clean source a fifth too deep. The section ends at
    `max_depth` m, by default three half-widths. The field is taken to be two-dimensional.
    """
    require_positive("smoothing", smoothing)
    x, anomaly = even_anomaly(profile, trend)
    anomaly = anomaly - np.linspace(anomaly[0], anomaly[-1], len(x))  # sines vanish at the ends
    if np.ptp(anomaly) <= 1e-11 * np.abs(profile.g).max():
        raise DiapirError("There is no anomaly: the profile is nothing but a regional.")
    centre, width, _ = peak_and_width(x, anomaly)
    if max_depth is None:
        max_depth = min(3 * width, profile.length / 2)
    elif require_positive("max_depth", max_depth) > profile.length:
        raise DiapirError(f"max_depth must not exceed the profile's {profile.length:g} m.")
    most = min(len(x) - 1, _MOST)
    if harmonics is not None and harmonics not in range(_FEWEST, most + 1):
        raise DiapirError(f"harmonics must be from {_FEWEST} to {most} here, not {harmonics!r}.")
    order = np.arange(1, most + 1)
    k = np.pi * order / profile.length
    sines = np.sin(np.outer(k, x - x[0])) @ anomaly
    slopes = k * sines
    columns, z = np.linspace(x[0], x[-1], _COLUMNS), np.linspace(0, max_depth, _LEVELS)
    waves = np.exp(1j * np.outer(k, columns - x[0]))

    def section(count: int) -> FullGradient:
        terms = slopes[:count] * np.sinc(order[:count] / count) ** smoothing
        growth = np.exp(np.outer(z, k[:count] - k[count - 1]))  # scaled by level: no overflow
        gradient = np.abs((growth * terms) @ waves[:count])
        values = gradient / gradient.mean(axis=1, keepdims=True)
        level, column = np.unravel_index(values.argmax(), values.shape)
        return FullGradient(float(z[level]), float(columns[column]), count, columns, z, values)

    # More harmonics than this only continue the noise and the kinks at the ends.
    noise = np.sqrt(np.mean(sines[2 * most // 3 :] ** 2))
    signal = np.flatnonzero(np.abs(sines) > 3 * noise).max(initial=0) + 1
    finest = _FINEST * profile.length / (np.pi * width)
    useful = int(np.clip(min(finest, _BEYOND * signal), _FEWEST, most))
    counts = np.unique(np.geomspace(_FEWEST, useful, 30).round().astype(int)).tolist()
    sections = map(section, [int(harmonics)] if harmonics else counts)
    least = (x[1] - x[0]) / 2  # the stations cannot show a shallower source: that is noise
    closed = [
        s for s in sections if least < s.depth < max_depth and abs(s.centre - centre) <= width
    ]
    if not closed:
        raise DiapirError(
            "The normalised full gradient has no closed maximum under the anomaly. Try other "
            "harmonics or another max_depth."
        )
    return max(closed, key=lambda section: section.values.max())
