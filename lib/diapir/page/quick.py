"""Short cuts past the work that matplotlib repeats in drawing a figure. They change no pixel."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.spines import Spine
from matplotlib.transforms import Bbox

from diapir.page import parts

_MEASURED: dict[tuple, tuple[float, float, float]] = {}
_MOST_REMEMBERED = 10_000


@contextmanager
def laid_out(figure: Figure, dpi: float) -> Iterator[None]:
    """Lay out a PNG of `dpi` now, which `savefig` would do by drawing it all a second time."""
    engine, usual, canvas = figure.get_layout_engine(), figure.dpi, figure.canvas
    if engine is None or any(axes.name == "3d" for axes in figure.axes):
        yield
        return
    collecting = gc.isenabled()
    try:
        gc.disable()  # a drawing makes many objects and frees few, so a search for garbage is idle
        _Canvas(figure)
        figure.set_dpi(dpi)
        engine.execute(figure)
        with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
            figure.set_layout_engine(None)
        yield
    finally:
        figure.set_dpi(usual)
        figure.set_layout_engine(engine)
        figure.set_canvas(canvas)
        if collecting:
            gc.enable()


class QuickRenderer(RendererAgg):
    """The same few words and numbers recur in every figure. This measures each of them once."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        key = s, hash(prop), ismath, self.dpi, mpl.rcParams["text.hinting"]
        if key not in _MEASURED:
            if len(_MEASURED) >= _MOST_REMEMBERED:
                _MEASURED.clear()
            _MEASURED[key] = super().get_text_width_height_descent(s, prop, ismath)
        return _MEASURED[key]


class _Canvas(FigureCanvasAgg):
    """For one picture, of one size."""

    def get_renderer(self) -> RendererAgg:
        if not hasattr(self, "renderer"):
            self.renderer = QuickRenderer(*self.get_width_height(physical=True), self.figure.dpi)
        return self.renderer


class QuickAxes(Axes):
    """Finds its margins from one list of its ticks. Matplotlib makes a list for every part."""

    def get_tightbbox(self, renderer: Any = None, **options: Any) -> Bbox | None:
        if not options.get("for_layout_only") or not self._is_plain():
            return super().get_tightbbox(renderer, **options)
        self.apply_aspect()
        bottom, left = self._axis_boxes(0, renderer), self._axis_boxes(1, renderer)
        if any(axis.get_major_formatter().get_offset() for axis in (self.xaxis, self.yaxis)):
            return super().get_tightbbox(renderer, **options)  # a power of ten moves the title
        boxes = [self.bbox, *bottom, *left]
        boxes += [_middle(title.get_window_extent(renderer), 0) for title in parts.titles(self)]
        others = [a for a in self.get_default_bbox_extra_artists() if not isinstance(a, Spine)]
        boxes += filter(None, (artist.get_tightbbox(renderer) for artist in others))
        return Bbox.union([box for box in boxes if 0 < np.abs(box.size).sum() < np.inf])

    def _is_plain(self) -> bool:
        """Whether the panel has its ticks and labels only below and to the left."""
        return (
            self.get_visible()
            and self.axison
            and self.get_axes_locator() is None
            and not self.child_axes
            and all(
                axis.get_visible()
                and axis.get_label_position() == side
                and not axis.majorTicks[0].tick2line.get_visible()
                and not axis.majorTicks[0].label2.get_visible()
                for axis, side in ((self.xaxis, "bottom"), (self.yaxis, "left"))
            )
        )

    def _axis_boxes(self, along: int, renderer: Any) -> list[Bbox]:
        """The boxes of the ticks, their labels and the label of the x axis (0) or y axis (1)."""
        axis, across, point = (self.xaxis, self.yaxis)[along], 1 - along, self.figure.dpi / 72
        ticks = self.bbox.get_points().copy()
        if len(axis.get_majorticklocs()):
            ticks[0, across] -= axis.majorTicks[0].get_tick_padding() * point
        labels = [*parts.tick_labels(axis).values(), *parts.tick_labels(axis, minor=True).values()]
        boxes = [Bbox(ticks), *(label.get_window_extent(renderer) for label in labels)]
        if parts.written([axis.label]):
            edge = Bbox.union(boxes).min[across] - axis.labelpad * point
            (axis.label.set_y, axis.label.set_x)[along](edge)
            boxes.append(_middle(axis.label.get_window_extent(renderer), along))
        return boxes


def _middle(box: Bbox, along: int) -> Bbox:
    """A pixel's length of a title or label, since no margin can make room for all of a long one."""
    corners = box.get_points().copy()
    corners[:, along] = corners[:, along].mean() + np.array([-0.5, 0.5])
    return Bbox(corners)
