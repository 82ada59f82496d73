"""Where the cascade stops working."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from diapir.plots import style
from diapir.plots.basic import draw_curves


def error_curves(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for each table: depth errors in per cent against its index, named by the key."""
    figure, panels = style.figure(1, len(tables), wide=True, sharey=True)
    for axes, (label, table) in zip(panels, tables.items(), strict=True):
        draw_curves(axes, table.index, table, "o", xlabel=label, yscale="log")
        axes.grid(axis="y", alpha=0.3)
    panels[0].set_ylabel("Median depth error (%)")
    panels[0].yaxis.set_major_formatter("{x:g}")
    style.legend_below(figure, axes)
    return style.mark(figure, "synthetic profiles")


def extrapolation(true: ArrayLike, estimates: ArrayLike, trained: tuple[float, float]) -> Figure:
    """Estimated against true depth in km, a row of `estimates` for each seed."""
    figure, axes = style.figure(height=1.1)
    axes.axvspan(*trained, color=style.GROUND, label="training range")
    axes.plot(true, true, ":", color=style.INK, label="truth")
    lines = axes.plot(true, np.transpose(estimates), color=style.SKY, linewidth=0.6)
    lines[0].set_label("one seed")
    axes.plot(true, np.median(estimates, axis=0), color=style.BLUE, label="median")
    axes.set(xlabel="True depth (km)", ylabel="Estimated depth (km)", ylim=(0, np.max(true)))
    style.legend_below(figure, axes)
    return style.mark(figure, "synthetic profiles")


def noise_maps(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Tolerable noise by depth ratio (columns) and the lower body's share of the peak (rows)."""
    figure, panels = style.figure(1, len(tables), wide=True, sharey=True)
    levels = [0.03, 0.1, 0.3, 1, 3, 10]
    colours = {"levels": levels, "norm": BoundaryNorm(levels, 256, extend="both"), "extend": "both"}
    for axes, (title, table) in zip(panels, tables.items(), strict=True):
        filled = axes.contourf(table.columns, 100 * table.index, table, **colours)
        axes.set(title=title, xlabel="Lower depth ÷ upper depth")
    panels[0].set_ylabel("Lower body's share of the peak (%)")
    figure.colorbar(filled, ax=panels, label="Noise that hides the pair (% of peak)", format="%g")
    return style.mark(figure, "synthetic profiles")
