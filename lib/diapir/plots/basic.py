"""Plain line plots, for the many figures that need nothing more."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from diapir.plots import style

_DASHES = ("-", "--", "-.", ":")


def draw_curves(
    axes: Axes, x: ArrayLike, lines: Mapping[str, ArrayLike], marker: str = "", **settings: Any
) -> None:
    """Draw labelled lines that differ in dash as well as colour; `settings` go to `Axes.set`."""
    for index, (label, y) in enumerate(lines.items()):
        colour = style.SPLIT_COLOURS.get(label) or style.SHAPE_COLOURS.get(label.replace(" ", "_"))
        dashes = _DASHES[index % len(_DASHES)]
        axes.plot(x, y, linestyle=dashes, marker=marker, color=colour, label=label)
    axes.set(**settings)


def curves(
    x: ArrayLike,
    lines: Mapping[str, ArrayLike],
    xlabel: str,
    ylabel: str,
    marker: str = "",
    **settings: Any,
) -> Figure:
    """One panel of labelled lines over `x`, with the legend below. A DataFrame will do."""
    figure, axes = style.figure()
    draw_curves(axes, x, lines, marker, xlabel=xlabel, ylabel=ylabel, **settings)
    labels = list(lines)
    if len(labels) > 1:
        style.legend_below(figure, axes, max(1, min(4, 82 // (8 + max(map(len, labels))))))
    return figure
