"""The scorecard at a glance."""

import pandas as pd
from matplotlib.figure import Figure

from diapir.plots import style

_COLOURS = [style.BLUE, style.SKY, style.RED, "#C8C8C8", "white"]


def verdict_bars(counts: pd.DataFrame) -> Figure:
    """A bar for each work (rows), divided by verdict (columns)."""
    figure, axes = style.figure(wide=True, height=0.85)
    starts = counts.cumsum(axis=1) - counts
    for verdict, colour in zip(counts, _COLOURS, strict=True):
        if counts[verdict].any():
            look = {"color": colour, "edgecolor": style.INK, "linewidth": 0.5, "label": verdict}
            bars = axes.barh(counts.index, counts[verdict], left=starts[verdict], **look)
            text = "white" if colour in (style.BLUE, style.RED) else style.INK
            axes.bar_label(
                bars, [n or "" for n in counts[verdict]], label_type="center", color=text
            )
    axes.invert_yaxis()
    axes.set_xlabel("Published claims (count)")
    style.legend_below(figure, axes, 5)
    return figure
