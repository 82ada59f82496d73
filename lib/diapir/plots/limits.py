"""Where the cascade stops working."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from diapir.gravity.bodies import Body, spoken
from diapir.gravity.constants import KM
from diapir.gravity.profile import Profile
from diapir.methods.estimate import Estimate
from diapir.networks.training import correlation
from diapir.plots import bodies, style
from diapir.plots.basic import draw_curves


def estimates_against_truth(tables: Mapping[str, pd.DataFrame], label: str) -> Figure:
    """A panel for each table: every other column against its "true" one, with R."""
    figure, panels = style.figure(1, len(tables), wide=True, sharex=True, sharey=True)
    for axes, (title, table) in zip(panels, tables.items(), strict=True):
        ends = [table["true"].min(), table["true"].max()]
        axes.plot(ends, ends, ":", color=style.GREY)
        for marker, name in zip("ox+", table.columns.drop("true"), strict=False):
            text = f"{name}: R = {correlation(table[name], table['true']):.4f}".replace("-", "−")
            axes.plot(table["true"], table[name], marker, fillstyle="none", label=text)
        axes.set(title=title, xlabel=f"True {label}")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, columnspacing=1)
    panels[0].set_ylabel(f"Estimated {label}")
    return style.mark(figure, "synthetic test models")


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


def extrapolation(estimates: Mapping[str, tuple[pd.DataFrame, pd.Series]]) -> Figure:
    """A panel for each pair: estimates (a row a true depth, a column a seed), depths trained on."""
    figure, panels = style.figure(1, len(estimates), wide=True, sharex=True, sharey=True)
    for axes, (title, (table, trained)) in zip(panels, estimates.items(), strict=True):
        axes.axvspan(trained.min(), trained.max(), color=style.GROUND, label="training range")
        axes.plot(table.index, table.index, ":", color=style.INK, label="truth")
        axes.plot(table, color=style.SKY, linewidth=0.6)[0].set_label("one seed")
        axes.plot(table.median(axis=1), color=style.BLUE, label="median")
        axes.set(xlabel="True depth (km)", title=title, ylim=(0, table.index.max()))
    panels[0].set_ylabel("Estimated depth (km)")
    style.legend_below(figure, axes)
    return style.mark(figure, "synthetic profiles")


def pair_and_mimic(x: ArrayLike, pair: Sequence[Body], mimic: Body, fitted: ArrayLike) -> Figure:
    """The summed anomaly of two bodies at offsets `x` (m), and the one body `fitted` to it."""
    x, floor = np.asarray(x), bodies.section_floor(*pair, mimic)
    figure, (above, below) = bodies.profile_and_section(x[[0, -1]], floor)
    summed = np.sum([body.gravity(x) for body in pair], axis=0)
    above.plot(x / KM, summed, ".", color=style.BLUE, label="two spheres")
    above.plot(x / KM, fitted, color=style.RED, label=f"one {spoken(mimic.shape)}")
    for body in pair:
        bodies.draw_body(below, body, floor, color=style.BLUE)
    bodies.draw_body(below, mimic, floor, color=style.RED, linestyle="--")
    style.legend_below(figure, above)
    return style.mark(figure, "synthetic")


def noise_maps(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Tolerable noise by depth ratio (columns) and the lower body's share of the peak (rows)."""
    figure, panels = style.figure(1, len(tables), wide=True, sharey=True)
    for axes, (title, table) in zip(panels, tables.items(), strict=True):
        filled = axes.pcolormesh(table.columns, 100 * table.index, table, norm=LogNorm(0.1, 10))
        axes.set(title=title, xlabel="Lower depth ÷ upper depth")
    panels[0].set_ylabel("Lower body's share of the peak (%)")
    figure.colorbar(filled, ax=panels, label="Noise that hides the pair (% of peak)", format="%g")
    return style.mark(figure, "synthetic profiles")


def over_tunnel(lines: Mapping[str, tuple[Profile, Estimate]], built: pd.DataFrame) -> Figure:
    """Each measured line and its fit, above the estimated axis and the depths as `built`."""
    figure, panels = style.figure(
        2, len(lines), wide=True, height=1.4, sharex=True, sharey="row", height_ratios=[3, 2]
    )
    colour = style.SHAPE_COLOURS["horizontal_cylinder"]
    for (above, below), (name, (profile, found)) in zip(panels.T, lines.items(), strict=True):
        above.plot(profile.x, profile.g, "o", color=style.INK, label="measured", clip_on=False)
        above.plot(profile.x, found.fitted, color=colour, label="the cascade's fit")
        above.set_title(f"Březno, profile {name}")
        bodies.draw_ground(below, profile.x[[0, -1]], 1.3 * built["floor_m"].max(), "m")
        roof, floor = built.loc[name, ["roof_m", "floor_m"]]
        below.axhspan(roof, floor, color=style.GREY, alpha=0.4, label="roof to floor, as built")
        below.plot(found.centre, found.depth, "P", color=colour, ms=9, label="estimated axis")
        below.label_outer()
    panels[0, 0].set_ylabel("Residual gravity (mGal)")
    handles = [line for axes in panels[:, 0] for line in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside lower center", ncols=4)
    return figure
