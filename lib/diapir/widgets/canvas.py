"""Turning one figure after another into pictures, quickly."""

import io
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

_SPARE = 0.05  # of the width, left free for tick labels longer than the first figure's


class Canvas:
    """Renders figures as PNG. Laying one out takes longer than drawing it, so a figure that is
    built like an earlier one gets that one's layout. Its panels then also keep still.
    """

    def __init__(self) -> None:
        self._layouts: dict[tuple, list[Any]] = {}

    def render(self, figure: Figure) -> bytes:
        build = _build(figure)
        if places := self._layouts.get(build):
            figure.set_layout_engine("none")
            for axes, place in zip(figure.axes, places, strict=True):
                axes.set_position(place)
        elif isinstance(engine := figure.get_layout_engine(), ConstrainedLayoutEngine):
            engine.set(rect=(_SPARE, 0, 1 - _SPARE, 1))
        buffer = io.BytesIO()
        FigureCanvasAgg(figure).print_png(buffer, pil_kwargs={"compress_level": 1})
        self._layouts[build] = [axes.get_position(original=True) for axes in figure.axes]
        return buffer.getvalue()


def _build(figure: Figure) -> tuple:
    """What decides how much room a figure's panels have."""
    titles = (axes.get_title("left").count("\n") for axes in figure.axes)
    entries = (len(legend.texts) for legend in figure.legends)
    return tuple(figure.get_size_inches()), tuple(titles), tuple(entries)
