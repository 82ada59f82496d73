"""A line or a map as the posterior sees it: the stations' places, and cells in which to average."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from diapir.depth.structure import Bump, even_starts, without
from diapir.gravity.bells import regional_terms
from diapir.gravity.maps import GravityMap
from diapir.gravity.profile import Profile
from diapir.gravity.search import Focus
from diapir.gravity.tables import anomalies
from diapir.units import Array

_MOST_RUNS, _FEWEST_RUNS = 96, 16
_MOST_STATIONS, _MOST_CELLS = 200, 160  # on a map: more stations are averaged, in so many cells
_FLOOR = 3e-4  # of the anomaly: no ground is so like a simple body that less misfit counts


class Geometry(NamedTuple):
    """Many bodies of one shape, in m. `depth` is below the ground above each.

    On a map `centre` is along the principal line. `aside` is then a round body's distance to the
    right of it, or the angle in radians by which a horizontal cylinder is off square to it.
    """

    centre: Array
    depth: Array
    radius: Array
    length: Array
    aside: Array | None = None

    def rows(self, chosen: slice) -> "Geometry":
        aside = None if self.aside is None else self.aside[chosen]
        centre, depth, radius, length = (values[chosen] for values in self[:4])
        return Geometry(centre, depth, radius, length, aside)


class Layout:
    """A survey's `places`: distance along its line and, on a map, to the right of that line.

    `columns` span all that is fitted besides the body: a regional of degree `trend`, and each
    other anomaly with the freedom to move and change its form. `relief` is what they leave.
    """

    def __init__(self, survey: Profile | GravityMap, trend: int, focus: Focus | None) -> None:
        self.survey, self.focus = survey, focus
        self.places = self.local(survey.points)
        self.weights = survey.spread**-2
        others = focus.others if focus else ()
        self.columns = np.column_stack(
            [regional_terms(survey.points, trend)]
            + [bell.columns(survey.points, survey.levels) for bell in others]
        )
        self.relief = without(self.columns, survey.g)
        self.floor = _FLOOR * max(np.ptp(self.relief), 1e-9 * np.abs(survey.g).max(), 1e-30)
        self.ground = self._ground() if np.ptp(survey.levels) else None

    def local(self, points: Array) -> Array:
        """The places of `points` in the survey's own coordinates."""
        return points if isinstance(self.survey, Profile) else self.survey.traverse.local(points)

    def _ground(self) -> Callable[[Array], Array]:
        """The height of the ground at any place, interpolated between the stations."""
        height = self.survey.levels
        if self.focus is None or self.places.shape[1] == 1:
            return lambda places: np.interp(places[:, 0], self.places[:, 0], height)
        from scipy.interpolate import RBFInterpolator

        distance = np.linalg.norm(self.survey.points - self.focus.bell.centre, axis=1)
        near = np.argsort(distance)[:40]
        # Hardy's multiquadrics round a hilltop over the stations' spacing. Smoothing keeps close
        # stations that disagree from flinging them.
        scale = 4 / distance[near].max()
        return RBFInterpolator(self.places[near], height[near], None, 1e-2, "multiquadric", scale)

    def curves(self, shape: str, bodies: Geometry, places: Array, height: Array) -> Array:
        """Gravity for each kg/m³, with a row for each body and a column for each place."""
        offset, centres = places[:, 0] - bodies.centre[:, None], bodies.centre[:, None]
        if bodies.aside is not None:
            aside, long = bodies.aside[:, None], shape == "horizontal_cylinder"
            centres = np.column_stack([centres, aside * (not long)])
            if long:
                offset = offset * np.cos(aside) + places[:, 1] * np.sin(aside)
            else:
                offset = np.sqrt(offset**2 + (places[:, 1] - aside) ** 2)
        lift = None if self.ground is None else height - self.ground(centres)[:, None]
        return anomalies(shape, offset, bodies.depth, bodies.radius, bodies.length, lift)


class Cells:
    """Weighted means over groups of stations. `cell` numbers each station's group from 0."""

    def __init__(self, layout: Layout, cell: NDArray[np.intp]) -> None:
        self._cell, self.weights = cell, np.bincount(cell, layout.weights).astype(float)
        self._shares = layout.weights / self.weights[cell]
        own = np.column_stack([layout.places, layout.survey.levels])
        self.nodes = middles = self.means(own)
        self.places, axes = middles[:, :-1], layout.places.shape[1]
        if len(middles) < len(own):  # two nodes on each axis give a cell's mean to third order
            off = own - middles[cell]
            spread = np.stack([self.means(off * column[:, None]) for column in off.T], axis=2)
            spread += (1e-12 * spread.max(axis=(1, 2)) + 1e-30)[:, None, None] * np.eye(axes + 1)
            steps = np.sqrt(axes) * np.linalg.cholesky(spread).transpose(2, 0, 1)[:axes]
            self.nodes = np.concatenate([*(middles - steps), *(middles + steps)])

    def means(self, values: Array) -> Array:
        """The mean in each cell of each column of `values`."""
        return np.column_stack([np.bincount(self._cell, self._shares * v) for v in values.T])


def runs(x: Array, bump: Bump, span: float = 1.0, extra: int = 0) -> NDArray[np.intp]:
    """Each station's run along a line: short ones over the bump, and longer far from it.

    A run holds about `span` stations or more, unless that would blur the bump, or leave too few
    runs for a body and `extra` further unknowns.
    """
    over_bump, fewest = np.count_nonzero(np.abs(x - bump.centre) < bump.width), _FEWEST_RUNS + extra
    least = max(1, round(min(span, over_bump / 2, len(x) / fewest)))
    if len(x) <= _MOST_RUNS * least:
        starts = list(even_starts(len(x), len(x) // least))
    else:
        stretched = np.arcsinh((x - bump.centre) / (2 * bump.width))
        steps = np.linspace(stretched[0], stretched[-1], _MOST_RUNS, endpoint=False)
        starts = [0]
        for start in np.searchsorted(stretched, steps):
            if starts[-1] + least <= start <= len(x) - least:
                starts.append(int(start))
        if len(starts) < fewest:
            starts = list(even_starts(len(x), _MOST_RUNS))
    return np.searchsorted(starts, np.arange(len(x)), side="right") - 1


def patches(offsets: Array) -> NDArray[np.intp]:
    """Each station's cell on a map, small over the anomaly. `offsets` are from it, in widths."""
    if len(offsets) <= _MOST_STATIONS:
        return np.arange(len(offsets))
    stretched = np.arcsinh(offsets)
    stretched = (stretched - stretched.min(axis=0)) / np.ptp(stretched, axis=0).max()
    for side in np.geomspace(200, 12, 32):
        row, column = (stretched * (round(side) - 1e-9)).astype(np.intp).T
        index = row * 200 + column
        used = np.bincount(index) > 0
        if used.sum() <= _MOST_CELLS:
            break
    return (np.cumsum(used) - 1)[index]
