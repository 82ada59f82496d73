"""Anticlines in section, rankings of their features, and the classes that those part."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from diapir import style
from diapir.gravity.plots import profile_and_section
from diapir.gravity.polygons import Polygon
from diapir.style import draw_curves


def ranking(measures: pd.DataFrame) -> Figure:
    """Each column of `measures` as a line over the subsets that index it, in the table's order."""
    figure, axes = style.figure(wide=True)
    downwards = style.letters_across() < len(measures) + 10  # a page is as long as need be
    for (label, values), marker in zip(measures.items(), cycle(style.MARKERS)):
        points = (values, measures.index) if downwards else (measures.index, values)
        axes.plot(*points, marker=marker, linewidth=0.8, label=label)
    if downwards:
        axes.set(xlabel="Class separation (no unit)", ylabel="Features", xlim=(0, None))
        axes.set_ylim(len(measures) - 0.5, -0.5)
    else:
        axes.tick_params("x", labelrotation=90, labelsize="small")
        axes.set(xlabel="Features", ylabel="Class separation (no unit)", ylim=(0, None))
        axes.margins(x=0.01)
    style.legend_below(figure, axes)
    return figure


def feature_planes(
    sets: Mapping[str, pd.DataFrame], pairs: Mapping[str, Sequence[Any]], names: Mapping[Any, str]
) -> Figure:
    """Labelled `sets` of rows in the plane of each titled pair of columns, which `names` label."""
    figure, axes = style.figure(1, len(pairs), wide=True, squeeze=False)
    for panel, (title, (first, second)) in zip(axes.flat, pairs.items(), strict=True):
        for (label, table), marker in zip(sets.items(), cycle(style.MARKERS)):
            panel.plot(table[first], table[second], marker, fillstyle="none", label=label)
        xlabel, ylabel = (f"{column}: {names[column]}" for column in (first, second))
        panel.set(title=title, xlabel=xlabel, ylabel=ylabel)
    style.legend_below(figure, axes[0, 0])
    return figure


def anomalies_over_polygons(bodies: Mapping[str, Polygon], x: ArrayLike) -> Figure:
    """The anomaly of each labelled polygon at `x` (m), above the polygons themselves."""
    x, floor = np.asarray(x), 1.1 * max(body.bottom for body in bodies.values())
    figure, (above, below) = profile_and_section(x[[0, -1]], floor, "m")
    draw_curves(above, x, {label: body.gravity(x) for label, body in bodies.items()})
    for line, body in zip(above.lines, bodies.values(), strict=True):
        colour, label = line.get_color(), f"_{line.get_label()}"
        below.fill(*body.vertices.T, facecolor=(colour, 0.35), edgecolor=colour, label=label)
    style.legend_below(figure, above, 2)
    return figure
