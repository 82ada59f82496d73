"""The cascade: its plan, its training models, and its work on a profile."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diapir.gravity.bodies import Body
from diapir.gravity.constants import KM
from diapir.gravity.preparation import Prepared
from diapir.methods.cascade import Stage, forward_check
from diapir.methods.model_sets import DENSITY, DEPTH, RADIUS
from diapir.methods.recipes import STAGES
from diapir.networks.training import SPLITS
from diapir.plots import style
from diapir.plots.bodies import draw_body, profile_and_section, section_floor

_LABELS = {DEPTH: "Depth (km)", RADIUS: "Radius (km)", DENSITY: "Density contrast (g/cm³)"}


def flow_diagram() -> Figure:
    """From synthetic bodies and a field profile, through the four networks, to the check."""
    figure, axes = style.figure(wide=True, height=0.95)
    reads = "F1 F2", "four of\nF1 to F6", "those and\ndepth", "those, depth\nand radius"
    networks = [f"{stage}\n\n{inputs}" for stage, inputs in zip(STAGES, reads, strict=True)]
    for y, colour, steps in (
        (2.6, style.SKY, ("Synthetic bodies\nof known size", "Forward model:\ntheir profiles")),
        (1.0, style.GROUND, ("Field profile", "Remove regional,\ncentre, smooth")),
    ):
        for x, text in zip((0, 1.45, 2.9), (*steps, "Features\nF1 to F6"), strict=True):
            _box(axes, x, y, text, colour, 1.15, 0.75)
        for x in (0, 1.45):
            _arrow(axes, (x + 0.58, y), (x + 0.87, y))
    _box(
        axes,
        5.95,
        2.6,
        "Train by Levenberg-Marquardt, against the known size",
        style.SKY,
        4.3,
        0.75,
    )
    _arrow(axes, (3.48, 2.6), (3.8, 2.6))
    for index, text in enumerate(networks):
        x = 4.225 + 1.15 * index
        _box(axes, x, 1.0, text, style.ORANGE, 0.85, 1.3)
        _arrow(axes, (x, 2.22), (x, 1.66))
        _arrow(axes, (x - 0.73, 1.0), (x - 0.43, 1.0))
    _box(axes, 3.8, -0.4, "Check: forward-model the estimated body", style.GROUND, 3.2, 0.5)
    _arrow(axes, (7.675, 0.34), (5.41, -0.4), "angle,angleA=-90,angleB=180")
    _arrow(axes, (2.19, -0.4), (0, 0.62), "angle,angleA=180,angleB=90")
    axes.set(xlim=(-0.65, 8.2), ylim=(-0.75, 3.1))
    axes.set_axis_off()
    return figure


def _box(axes: Axes, x: float, y: float, text: str, colour: str, width: float, tall: float) -> None:
    axes.bar(x, tall, width, y - tall / 2, facecolor=(colour, 0.5), edgecolor=style.INK, lw=0.8)
    axes.text(x, y, text, ha="center", va="center")


def _arrow(axes: Axes, start: tuple, end: tuple, path: str = "arc3") -> None:
    look = {"arrowstyle": "-|>", "color": style.INK, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=look | {"connectionstyle": path})


def model_space(models: pd.DataFrame) -> Figure:
    """Models in depth, radius and density, by shape."""
    figure, axes = style.figure(height=1.25, subplot_kw={"projection": "3d"})
    for marker, (shape, rows) in zip("ox", models.groupby("shape"), strict=False):
        colour = style.SHAPE_COLOURS[str(shape)]
        axes.scatter(*rows[list(_LABELS)].T.to_numpy(), marker=marker, color=colour, label=shape)
    axes.set(xlabel=_LABELS[DEPTH], ylabel=_LABELS[RADIUS], zlabel=_LABELS[DENSITY])
    axes.locator_params(nbins=5)
    axes.set_box_aspect(None, zoom=0.88)
    style.legend_below(figure, axes)
    return style.mark(figure, "synthetic models")


def training_set(stage: Stage) -> Figure:
    """A network's models by split: radius and density against depth."""
    figure, panels = style.figure(1, 2, wide=True, height=0.8)
    for axes, name in zip(panels, (RADIUS, DENSITY), strict=True):
        for split, marker, size in zip(SPLITS, "o+x", (8, 6, 4), strict=True):
            rows, colour = stage.rows(split), style.SPLIT_COLOURS[split]
            look = {"color": colour, "ms": size, "fillstyle": "none", "markeredgewidth": 0.8}
            axes.plot(rows[DEPTH], rows[name], marker, label=f"{split}: {len(rows)}", **look)
        axes.set(xlabel=_LABELS[DEPTH], ylabel=_LABELS[name])
    style.legend_below(figure, axes)
    return style.mark(figure, "synthetic models")


def preparation(prepared: Prepared) -> Figure:
    """The profile with its regional and centre; then both flanks folded, with the smooth curve."""
    figure, (left, right) = style.figure(1, 2, wide=True)
    x, g = prepared.profile.x, prepared.profile.g
    left.plot(x / KM, g, ".", color=style.INK, label="stations")
    left.plot(x / KM, prepared.regional, "--", color=style.RED, label="regional")
    left.axvline(prepared.centre / KM, color=style.GREY, linestyle=":", label="centre")
    left.set(xlabel="Distance (km)", ylabel="Gravity (mGal)", title="As given")
    offset, amplitude = x - prepared.centre, prepared.sign * (g - prepared.regional)
    for side, marker, name in ((offset < 0, "o", "left flank"), (offset >= 0, "x", "right flank")):
        right.plot(abs(offset[side]) / KM, amplitude[side], marker, fillstyle="none", label=name)
    fine = np.linspace(0, prepared.reach, 200)
    right.plot(fine / KM, prepared.amplitude(fine), color=style.GREEN, label="smoothed")
    right.set(xlabel="Distance from the centre (km)", ylabel="Amplitude (mGal)", title="Prepared")
    figure.legend(loc="outside lower center", ncols=6)
    return figure


def checked_estimate(prepared: Prepared, body: Body) -> Figure:
    """The residual anomaly against the forward model of the estimate, above its section."""
    x, g = prepared.profile.x, prepared.profile.g
    anomaly, regional = forward_check(prepared, body)
    floor = section_floor(body)
    figure, (above, below) = profile_and_section(x[[0, -1]], floor)
    above.plot(x / KM, g - regional, ".", color=style.INK, label="profile, regional removed")
    above.plot(x / KM, anomaly, color=style.SHAPE_COLOURS[body.shape], label="estimated body")
    above.set_title(f"RMS misfit {np.std(g - regional - anomaly):.2g} mGal")
    draw_body(below, body, floor, prepared.centre)
    style.legend_below(figure, above)
    return figure
