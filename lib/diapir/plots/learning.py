"""Pictures of how a network is built and how it learns."""

from collections.abc import Mapping
from itertools import pairwise, product

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from diapir.networks.training import Training
from diapir.plots import style


def error_surface(weight: ArrayLike, bias: ArrayLike, error: ArrayLike) -> Figure:
    """The error of one neuron over a grid of its weight and bias, in relief and in contours."""
    figure, _ = style.figure(0, wide=True, height=1.15)
    relief = figure.add_subplot(1, 2, 1, projection="3d")
    relief.plot_surface(weight, bias, error, cmap="viridis", linewidth=0, rasterized=True)
    relief.set(xlabel="Weight", ylabel="Bias", zlabel="Mean squared error")
    relief.view_init(38, -125)
    relief.set_box_aspect(None, zoom=0.85)
    plan = figure.add_subplot(1, 2, 2, xlabel="Weight (no unit)", ylabel="Bias (no unit)")
    figure.colorbar(plan.contourf(weight, bias, error, 20), label="Mean squared error (no unit)")
    lowest = np.argmin(error)
    plan.plot(np.ravel(weight)[lowest], np.ravel(bias)[lowest], "w*", markersize=11)
    plan.set_title("The star marks the lowest error")
    return figure


def network_diagram(inputs: list[str], hidden: int, outputs: list[str]) -> Figure:
    """Three layers of nodes, each joined to all of the next."""
    figure, axes = style.figure()
    layers = [inputs, ["tanh"] * hidden, outputs]
    heights = [(len(layer) - 1) / 2 - np.arange(len(layer)) for layer in layers]
    for index, pair in enumerate(pairwise(heights)):
        for ends in product(*pair):
            axes.plot([index, index + 1], ends, color=style.GREY, linewidth=0.7)
    titles = ("Input layer\n(features)", "Hidden layer\n(tanh)", "Output layer\n(linear)")
    top = max(map(len, layers)) / 2
    for index, colour in enumerate(("white", style.SKY, style.ORANGE)):
        node = {"boxstyle": "circle,pad=0.4", "facecolor": colour, "edgecolor": style.INK}
        for label, height in zip(layers[index], heights[index], strict=True):
            axes.text(index, height, label, ha="center", va="center", bbox=node)
        axes.text(index, top, titles[index], ha="center", va="bottom")
    axes.set(xlim=(-0.35, 2.35), ylim=(-top, top + 0.7))
    axes.set_axis_off()
    return figure


def fitted_curves(trainings: Mapping[str, Training], x: ArrayLike, truth: ArrayLike) -> Figure:
    """Networks of one input and one output against the curve behind their examples."""
    figure, panels = style.figure(1, len(trainings), wide=True, height=0.9, sharey=True)
    for axes, (title, training) in zip(panels, trainings.items(), strict=True):
        axes.plot(x, truth, "--", color=style.GREY, label="true curve")
        for split in ("training", "validation"):
            rows, colour = training.split[split], style.SPLIT_COLOURS[split]
            axes.plot(training.inputs[rows], training.targets[rows], ".", color=colour, label=split)
        outputs = training.network.predict(np.reshape(x, (-1, 1)))
        axes.plot(x, outputs, color=style.INK, linewidth=1.1, label="network")
        axes.set(title=title, xlabel="Offset ÷ depth")
    margin = 0.35 * np.ptp(truth)
    panels[0].set(ylabel="Gravity ÷ peak", ylim=(np.min(truth) - margin, np.max(truth) + margin))
    style.legend_below(figure, axes)
    return style.mark(figure, "synthetic data")
