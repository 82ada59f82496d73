"""Rankings of features, the classes that they part, and depths against the true ones."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from diapir.plots import style

_MARKERS = "os^Dv"


def ranking(measures: pd.DataFrame) -> Figure:
    """Each column of `measures` as a line over the subsets that index it, in the table's order."""
    figure, axes = style.figure(wide=True)
    for (label, values), marker in zip(measures.items(), cycle(_MARKERS)):
        axes.plot(measures.index, values, marker=marker, linewidth=0.8, label=label)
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
        for (label, table), marker in zip(sets.items(), cycle(_MARKERS)):
            panel.plot(table[first], table[second], marker, fillstyle="none", label=label)
        xlabel, ylabel = (f"{column}: {names[column]}" for column in (first, second))
        panel.set(title=title, xlabel=xlabel, ylabel=ylabel)
    style.legend_below(figure, axes[0, 0])
    return figure


def depths_against_truth(
    panels: Mapping[str, tuple[ArrayLike, Mapping[str, ArrayLike]]], unit: str = "m"
) -> Figure:
    """For each title, true depths and labelled estimates of them, all in `unit`."""
    figure, axes = style.figure(1, len(panels), wide=len(panels) > 1, height=1.1, squeeze=False)
    for panel, (title, (true, estimates)) in zip(axes.flat, panels.items(), strict=True):
        ends = [np.min(true), np.max(true)]
        panel.plot(ends, ends, color=style.GREY, linewidth=1, label="exact")
        for (label, depths), marker in zip(estimates.items(), cycle(_MARKERS)):
            panel.plot(true, depths, marker, fillstyle="none", label=label)
        panel.set(title=title, xlabel=f"True depth ({unit})", ylabel=f"Estimated depth ({unit})")
    style.legend_below(figure, axes[0, 0])
    return figure
