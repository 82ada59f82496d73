"""The features, drawn on the flank that they are taken from. Distances are in km."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from diapir.gravity.constants import KM
from diapir.gravity.features import AREA_LIMIT, falloff
from diapir.gravity.profile import Profile
from diapir.plots import style

_AXES = {"xlabel": "Distance from the centre (km)", "ylabel": "Amplitude (mGal)"}


def _level(a: NDArray, percent: float) -> float:
    return float(a.min() + percent / 100 * np.ptp(a))


def draw_levels(axes: Axes, x: NDArray, a: NDArray) -> None:
    """Mark the four distances that F1, F2 and F5 are made of."""
    for percent in (75, 66, 50, 25):
        point = (float(falloff(x, a, percent)), _level(a, percent))
        corner = [0, point[0], point[0]], [point[1], point[1], a.min()]
        axes.plot(*corner, ":", color=style.GREY, linewidth=0.9)
        axes.plot(*point, "o", color=style.INK)
        axes.annotate(f"$x_{{{percent}}}$", point, (6, 2), textcoords="offset points")


def features_on_flank(x: NDArray, a: NDArray) -> Figure:
    """The fall-off distances, the range F4, the chord F5 and the steepest slope F6."""
    figure, axes = style.figure(height=1.1)
    axes.plot(x, a, color=style.BLUE)
    draw_levels(axes, x, a)
    chord = [falloff(x, a, p) for p in (75, 50)], [_level(a, p) for p in (75, 50)]
    axes.plot(*chord, color=style.ORANGE, lw=6, alpha=0.6, zorder=1, label="F5: slope of the chord")
    slopes = np.diff(a) / np.diff(x)
    at = slopes.argmin()
    run = np.array([-0.33, 0.7]) * np.ptp(a) / -slopes[at]
    axes.plot(
        x[at] + run, a[at] + slopes[at] * run, color=style.RED, lw=1, label="F6: steepest slope"
    )
    edge = 0.9 * x[-1]
    axes.hlines([a.min(), a.max()], 0, x[-1], color=style.GREY, linewidth=0.6)
    axes.annotate("", (edge, a.max()), (edge, a.min()), arrowprops={"arrowstyle": "<->"})
    axes.text(edge, _level(a, 50), "F4: range ", ha="right")
    axes.set(xlim=(0, x[-1]), **_AXES)
    style.legend_below(figure, axes)
    return figure


def area_limits(x: NDArray, a: NDArray) -> Figure:
    """The area that F3 measures, under both flanks."""
    figure, axes = style.figure()
    limit = float(falloff(x, a, AREA_LIMIT))
    inside = np.linspace(-limit, limit, 201)
    axes.plot(np.r_[-x[::-1], x], np.r_[a[::-1], a], color=style.BLUE)
    axes.fill_between(inside, a.min(), np.interp(abs(inside), x, a), alpha=0.3, label="F3")
    label = f"{AREA_LIMIT} % of the range"
    axes.axhline(_level(a, AREA_LIMIT), color=style.RED, linestyle="--", linewidth=1, label=label)
    axes.axhline(a.min(), color=style.GREY, linewidth=0.8, label="lowest value")
    axes.set(**_AXES)
    style.legend_below(figure, axes)
    return figure


def profiles_by_shape(shapes: pd.Series, x: NDArray, g: NDArray) -> Figure:
    """Many profiles, one row of `g` each, in a panel for each shape."""
    figure, panels = style.figure(1, shapes.nunique(), wide=True, sharey=True)
    for axes, shape in zip(panels, shapes.unique(), strict=True):
        lines = [np.column_stack([x, row]) for row in g[shapes == shape]]
        axes.add_collection(LineCollection(lines, color=style.SHAPE_COLOURS[shape], lw=0.6))
        axes.autoscale()
        axes.set(title=f"{len(lines)} synthetic {shape}s", xlabel=_AXES["xlabel"])
    panels[0].set_ylabel("Gravity (mGal)")
    return figure


def shape_plane(examples: pd.DataFrame) -> Figure:
    """The shape network's two inputs for every example."""
    figure, axes = style.figure()
    for marker, (shape, rows) in zip("os^v", examples.groupby("shape"), strict=False):
        colour = style.SHAPE_COLOURS[str(shape)]
        axes.plot(rows["F1"], rows["F2"], marker, color=colour, fillstyle="none", label=shape)
    axes.set(xlabel="F1 (no unit)", ylabel="F2 (no unit)")
    style.legend_below(figure, axes)
    return figure


def measured_flank(x: NDArray, exact: NDArray, taken: NDArray, profile: Profile) -> Figure:
    """The curve that features were `taken` from, over the exact flank and the stations of a low."""
    figure, axes = style.figure()
    axes.plot(abs(profile.x) / KM, -profile.g, ".", color=style.GREY, ms=3, label="stations")
    axes.plot(x, exact, "--", color=style.ORANGE, label="exact")
    axes.plot(x, taken, color=style.BLUE, linewidth=1.1, label="as measured")
    draw_levels(axes, x, taken)
    axes.set(xlim=(0, x[-1]), **_AXES)
    style.legend_below(figure, axes)
    return style.mark(figure, "synthetic profile")
