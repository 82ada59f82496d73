"""The reasons that a survey's values give to doubt any estimate."""

import numpy as np
from scipy.special import fdtrc

from diapir.depth.estimate import Estimate
from diapir.depth.structure import (
    Bump,
    correlation_span,
    even_starts,
    run_means,
    strongest_bump,
    without,
)
from diapir.errors import Caveat, DiapirError
from diapir.gravity.bells import regional_terms
from diapir.gravity.maps import GravityMap
from diapir.gravity.profile import Profile
from diapir.gravity.search import neighbours
from diapir.units import Array

_CHANCE = 0.01  # how often noise alone may pass each test
_NEGLIGIBLE = 0.01  # rms misfit, as a share of the anomaly, that is never called poor
_FLANK = 0.6  # share of its peak that an anomaly must have fallen below at both ends
_PEAK_STATIONS = 3  # that must lie above half the peak
_NOISE_PIECES = 12  # smooth values that change more often than this along a line may be noise
_FLANK_MISSING = (
    "The anomaly has not died away at {}, so a flank is missing. Depth and regional then trade "
    "against each other. Extend the survey if you can."
)


def diagnose(profile: Profile | GravityMap, estimate: Estimate) -> tuple[Caveat, ...]:
    """The warnings `no_anomaly`, `truncated`, `undersampled` and `poor_fit`, where they apply.

    Without an anomaly the other three mean nothing, and are left out.
    """
    if not np.shape(estimate.fitted) == np.shape(estimate.regional) == profile.g.shape:
        raise DiapirError("This estimate was made from another profile. Pass the same one to both.")
    columns = _trend_columns(profile.points, estimate.regional)
    others = without(columns, estimate.regional)  # the anomalies that were fitted alongside
    relief, residual = without(columns, profile.g - others), profile.g - estimate.fitted
    if np.ptp(relief) <= 1e-4 * np.ptp(profile.g) + 1e-12 * np.abs(profile.g).max():
        found = None
    elif isinstance(profile, GravityMap):
        found = _over_area(profile, estimate, relief, residual, columns)
    else:
        found = _along_line(profile, estimate, relief, residual, columns)
    if found is None:
        message = (
            "Nothing here stands out from the regional trend and the noise, so the shape and "
            "depth mean nothing. Check the column, or extend the survey."
        )
        return (Caveat("no_anomaly", message),)
    return tuple(Caveat(code, message) for code, message in found.items() if message)


def _over_area(
    survey: GravityMap, estimate: Estimate, relief: Array, residual: Array, columns: Array
) -> dict[str, str] | None:
    count, weighed = len(relief), residual / survey.spread
    before = without(columns / survey.spread[:, None], relief / survey.spread)
    near = neighbours(survey.points)[:, :4]

    def patterned(values: Array) -> bool:
        """By Moran's correlation between each value and those of its four nearest neighbours."""
        return values @ values[near].mean(axis=1) > (0.1 + 2 / np.sqrt(count)) * _squares(values)

    if not (_gain_is_real(before, weighed, count, columns.shape[1] + 3) or patterned(before)):
        return None
    assert estimate.body is not None
    place = [estimate.details["easting_m"], estimate.details["northing_m"], 1]
    margin = -(survey.edges @ place).max()  # from the body to the nearest edge
    if estimate.shape == "horizontal_cylinder":
        margin = min(estimate.centre, survey.traverse.length - estimate.centre)
    cut = abs(estimate.body.gravity(max(margin, 0))) > 0.7 * abs(estimate.body.gravity(0))
    poor = _rms(residual) > _NEGLIGIBLE * np.ptp(relief) and patterned(weighed)
    return {
        "truncated": _FLANK_MISSING.format("the edge of the map") * bool(cut),
        "undersampled": _undersampled(np.abs(estimate.fitted - estimate.regional)),
        "poor_fit": _patterned(residual, np.ptp(relief)) * bool(poor),
    }


def _along_line(
    profile: Profile, estimate: Estimate, relief: Array, residual: Array, columns: Array
) -> dict[str, str] | None:
    x, spread = profile.x, profile.spread
    bump = strongest_bump(x, relief, columns)
    beyond_bump = without(np.column_stack([columns, bump(x)]), relief)
    misfit = min(beyond_bump, residual, key=_squares)
    # Stations of very different quality hide from the plain tests what the good ones show.
    weighed = without(columns / spread[:, None], relief / spread), residual / spread
    clear = profile.error is not None and _gain_is_real(*weighed, _pieces(weighed[1]), 4)
    if not (clear or _stands_out(x, relief, misfit, columns, bump)):
        return None
    anomaly, size = estimate.fitted - estimate.regional, np.ptp(relief)
    poor = _rms(residual) >= _NEGLIGIBLE * size and (
        _squares(residual) > 4 * _squares(beyond_bump)
        or _structured(x, residual / spread, anomaly, columns, size)
    )
    # Where the method's own curve is off, the plain bump says better where the anomaly is.
    height, centre = (bump(x), bump.centre) if poor else (np.abs(anomaly), estimate.centre)
    return {
        "truncated": _truncated(x, height, centre),
        "undersampled": _undersampled(height),
        "poor_fit": _patterned(residual, size) * bool(poor),
    }


def _squares(values: Array) -> float:
    return float(values @ values)


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _trend_columns(points: Array, regional: Array) -> Array:
    """The terms of the lowest polynomial that holds `regional`; failing that, of a plane."""
    for degree in (1, 2, 3):
        columns = regional_terms(points, degree)
        if np.abs(without(columns, regional)).max() <= 1e-9 * np.abs(regional).max():
            return columns
    return regional_terms(points, 1)


def _gain_is_real(before: Array, after: Array, values: float, terms: int, bumps: int = 1) -> bool:
    """An F test of added bumps, allowing for the many places and widths that were tried."""
    freedom = max(values - terms - bumps, 1)
    gain = max(_squares(before) / (_squares(after) + np.finfo(float).tiny) - 1, 0)
    return bool(fdtrc(bumps, freedom, freedom * gain / bumps) * (2 * values) ** bumps < _CHANCE)


def _pieces(values: Array) -> float:
    """How many independent values there are along the line."""
    return len(values) / correlation_span(values)


def _agreement(values: Array) -> float:
    """The correlation of each value with the next."""
    return float(values[1:] @ values[:-1]) / (_squares(values) + np.finfo(float).tiny)


def _like_interpolated_noise(values: Array) -> bool:
    """Smooth from one point to the next, yet changing many times along the line."""
    return _agreement(np.diff(values)) > 0.2 and _pieces(values) > _NOISE_PIECES


def _stands_out(x: Array, relief: Array, residual: Array, columns: Array, bump: Bump) -> bool:
    """Whether the profile has swells, or the fit or a pair of bumps is beyond chance."""
    broad = correlation_span(relief) > 1 and not _like_interpolated_noise(relief)
    terms = columns.shape[1]
    if broad or _gain_is_real(relief, residual, _pieces(residual), terms):
        return True
    for _ in range(3):  # each bump is placed again once the other is allowed for
        known = np.column_stack([columns, bump(x)])
        bump = strongest_bump(x, relief, known)
    residual = without(np.column_stack([known, bump(x)]), relief)
    return _gain_is_real(relief, residual, _pieces(residual), terms, bumps=2)


def _truncated(x: Array, height: Array, centre: float) -> str:
    cut = [x[end] for end in (0, -1) if height[end] > _FLANK * height.max()]
    if not cut and x[0] < centre < x[-1]:
        return ""
    return _FLANK_MISSING.format(f"{'both ends' if len(cut) == 2 else 'one end'} of the line")


def _undersampled(height: Array) -> str:
    stations = np.count_nonzero(height >= (height.max() + height.min()) / 2)
    if stations >= _PEAK_STATIONS:
        return ""
    return (
        f"The peak rests on {'one station' if stations == 1 else 'two stations'}: one bad reading "
        "could make it, and the body may be shallower than they can show. Add stations over it."
    )


def _patterned(residual: Array, relief: float) -> str:
    return (
        f"This is no simple body, or not one alone: the residual has a pattern, with an rms of "
        f"{_rms(residual):.3g} mGal or {100 * _rms(residual) / relief:.0f} % of the anomaly. A "
        "neighbour, a curved regional or another shape could leave it, and the depth may be "
        "further off than stated."
    )


def _structured(x: Array, residual: Array, anomaly: Array, columns: Array, relief: float) -> bool:
    """Whether neighbouring residuals agree, or one more bump would explain them."""
    values = len(x)
    # A smooth misfit passes for noise only if there is so much of it that it averages to little.
    averaged = residual.std() / np.sqrt(_pieces(residual))
    if _like_interpolated_noise(residual) and averaged < _NEGLIGIBLE * relief:
        values = round(_pieces(residual) / 1.5)  # interpolation takes a third off the variance
    else:
        for runs in {values, min(values, 100), min(values, 30)}:  # a pattern may hide at one scale
            means = run_means(residual, even_starts(values, runs))
            if _agreement(means) > 1.6 / np.sqrt(runs):
                return True
    # Moving or stretching the body is the first fit's business, not a sign of a second one.
    slope = np.gradient(anomaly, x)
    freed = np.column_stack([columns, anomaly, slope, slope * (x - x.mean())])
    freed /= np.abs(freed).max(axis=0) + np.finfo(float).tiny
    second = strongest_bump(x, residual, freed)(x)
    after = without(np.column_stack([freed, second]), residual)
    return _gain_is_real(without(freed, residual), after, values, freed.shape[1])
