"""Bodies in section, and their anomalies as profiles and maps. `unit` is "m" or "km"."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from diapir.gravity.bodies import Body, Dome, RootedBody
from diapir.gravity.constants import KM
from diapir.plots import style

_METRES = {"m": 1.0, "km": KM}
_DASHES = ("-", "--", ":", "-.")


def outline(body: Body, floor: float) -> NDArray[np.float64]:
    """Rows of (offset, depth) in m round a body's section; an endless stem ends below `floor`."""
    angle = np.linspace(0, 2 * np.pi, 121)
    circle = body.radius * np.column_stack([np.cos(angle), -np.sin(angle)])
    if not isinstance(body, RootedBody):
        return circle + np.array([0, body.depth])
    top = circle[:61] if isinstance(body, Dome) else circle[[0, 60]]
    base = min(body.stem_top + body.length, 2 * max(floor, body.stem_top))
    corners = [[-body.radius, base], [body.radius, base]]
    return np.vstack([top + np.array([0, body.stem_top]), corners])


def draw_body(
    axes: Axes, body: Body, floor: float, centre: float = 0.0, unit: str = "km", **look: Any
) -> None:
    """Fill a body's outline on a section."""
    colour = look.pop("color", style.SHAPE_COLOURS[body.shape])
    x, depth = (outline(body, floor) + np.array([centre, 0])).T / _METRES[unit]
    axes.fill(x, depth, facecolor=(colour, 0.35), edgecolor=colour, **look)


def draw_ground(axes: Axes, ends: ArrayLike, floor: float, unit: str = "km") -> None:
    """Make `axes` a section at true aspect between `ends` (m), from the surface to `floor`."""
    left, right = np.divide(ends, _METRES[unit])
    axes.set(xlim=(left, right), ylim=(floor / _METRES[unit], 0), aspect="equal")
    axes.set(xlabel=f"Distance ({unit})", ylabel=f"Depth ({unit})", facecolor=style.GROUND)
    axes.spines["top"].set_visible(True)


def profile_and_section(ends: ArrayLike, floor: float, unit: str = "km") -> tuple[Figure, Any]:
    """An empty figure with a profile panel above a section of the same width."""
    section = floor / np.ptp(ends)
    figure, (above, below) = style.figure(
        2, sharex=True, height=0.9 + 1.25 * section, height_ratios=[0.45, section]
    )
    figure.set_layout_engine("compressed")
    above.set(ylabel="Gravity (mGal)", box_aspect=0.45)
    draw_ground(below, ends, floor, unit)
    return figure, (above, below)


def section_floor(*bodies: Body) -> float:
    """A depth in m that shows the bodies with some ground beneath."""
    lowest = [
        b.stem_top + min(b.length, b.radius) if isinstance(b, RootedBody) else 0 for b in bodies
    ]
    return 1.2 * max(*lowest, *(body.depth + body.radius for body in bodies))


def anomalies_over_bodies(
    bodies: Mapping[str, Body], x: ArrayLike, floor: float | None = None, unit: str = "km"
) -> Figure:
    """The anomalies of labelled bodies at offsets `x` (m), above the bodies themselves."""
    x = np.asarray(x)
    floor = floor or section_floor(*bodies.values())
    figure, (above, below) = profile_and_section(x[[0, -1]], floor, unit)
    one_of_each = len({body.shape for body in bodies.values()}) == len(bodies)
    for index, (label, body) in enumerate(bodies.items()):
        colour = style.SHAPE_COLOURS[body.shape] if one_of_each else f"C{index}"
        look: dict[str, Any] = {"color": colour, "linestyle": _DASHES[index % len(_DASHES)]}
        above.plot(x / _METRES[unit], body.gravity(x), label=label, **look)
        draw_body(below, body, floor, unit=unit, **look)
    style.legend_below(figure, above, 3 if max(map(len, bodies)) < 20 else 1)
    return figure


def anomaly_map(
    easting: ArrayLike, northing: ArrayLike, g: ArrayLike, line: ArrayLike | None = None
) -> Figure:
    """Contours of `g` (mGal) on a grid in m. `line` is a profile's two ends, as map points."""
    figure, axes = style.figure(height=1.15)
    east, north = np.divide(easting, KM), np.divide(northing, KM)
    filled = axes.contourf(east, north, g, levels=12)
    axes.contour(filled, colors="white", linewidths=0.4, linestyles="-")
    figure.colorbar(filled, label="Gravity (mGal)")
    if line is not None:
        axes.plot(*np.divide(line, KM).T, "o-", color=style.RED, label="profile")
        style.legend_below(figure, axes)
    axes.set(xlabel="Easting (km)", ylabel="Northing (km)", aspect="equal")
    return figure
