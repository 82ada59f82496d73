"""One panel on a page: how tall it wants to be, its text, and the margins that this takes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from diapir.page import parts
from diapir.page.faults import box_round
from diapir.page.lettering import Notes, Ticks
from diapir.page.ruler import Ruler

Span = tuple[float, float]
LEFT, BOTTOM, RIGHT, TOP = range(4)
_PUSHES = 12  # steps that the label of a 3-D axis may take outwards


class Panel:
    """One pair of axes, with what it was given before any of it was changed to fit."""

    def __init__(self, axes: Axes, ruler: Ruler, is_bar: bool = False) -> None:
        self.axes, self.flat = axes, axes.name != "3d"
        self.titles = {title: title.get_text() for title in parts.titles(axes)}
        self.own = {name: parts.axis_of(axes, name).label.get_text() for name in "xy"}
        self.labels = self.own if is_bar else {n: parts.axis_label(axes, n) for n in "xy"}

        self.numbered = {n: bool(parts.axis_of(axes, n).get_ticklabels()) for n in "xy"}
        self.ticks = [Ticks(axis, ruler) for axis in parts.axes_of(axes)]
        self.notes = Notes(axes, ruler)
        self.width, self.height = _designed_size(axes)
        self.ruler, self.size = ruler, float(axes.xaxis.label.get_fontsize())
        self.least_height = 0.0  # that the names down its side need
        self._boxed = any(box_round(text, ruler) for text in parts.notes(axes))  # takes more lines

    @property
    def aspect(self) -> float | None:
        """Height over width, if the panel has no choice of it."""
        axes = self.axes
        if not self.flat:
            return 1.0
        if axes.get_aspect() == "auto" or axes.get_adjustable() == "datalim":
            return None
        return float(axes.get_aspect()) * axes.get_data_ratio()

    def show(self, name: str, outermost: bool, neighbours: list["Panel"]) -> None:
        """Label an axis, unless it is an inner one that leaves its label to the outermost."""
        common = any(p.labels[name] == self.labels[name] and not p.own[name] for p in neighbours)
        parts.axis_of(self.axes, name).label.set_visible(outermost or not common)
        side = "labelbottom" if name == "x" else "labelleft"
        if self.flat and not self.numbered[name]:
            parts.axis_of(self.axes, name).set_tick_params(which="both", **{side: outermost})
            parts.axis_of(self.axes, name).get_offset_text().set_visible(outermost)

    def height_at(self, width: float, growth: float) -> float:
        """The height for a frame of `width`, in type that is `growth` times its designed size."""
        if self.aspect:
            return self.aspect * width
        designed, scaled = self.height * growth, self.height * width / self.width
        if not self.ticks:
            if len(self.axes.texts) == 1 and not self.axes.has_data():  # a remark, not a plot
                return 3 * self.size
            return max(scaled, designed if self._boxed else np.sqrt(designed * scaled))
        shaped = np.clip(0.9 * scaled, 0.5 * designed, 0.75 * designed)
        shaped = min(shaped, max(width, 12 * self.size))
        label = self.ruler.extent(self.axes.yaxis.label, self.labels["y"])[0] + 1
        lines = 1 if label < 13 * self.size else 1.6
        return max(shaped, label / lines, self.least_height, 3 * self.size)

    def letter(self, cell: Span) -> None:
        """Fit the text round the frame as it now stands, between the ends of its `cell`."""
        axes = self.axes
        for title, words in self.titles.items():
            self._fit_across(title, words, cell)
        if self.flat:
            self._fit_across(axes.xaxis.label, self.labels["x"], cell)
            self._clear_of_offset()
            room = max(axes.bbox.height, 5.8 * self.size if self.aspect else 0)
            self.ruler.wrap(axes.yaxis.label, self.labels["y"], room)
        else:
            axes.draw(self.ruler.renderer)
        for ticks in self.ticks:
            if not ticks.names:
                ticks.thin()
            elif ticks.axis is axes.xaxis:
                ticks.name_across()
            else:
                self.least_height = round(ticks.name_down(0.5 * axes.figure.figure.bbox.width))
        if not self.flat:
            self._clear_in_space()
        if not self.ticks:
            self.notes.fit(*cell)

    def _fit_across(self, text: Text, words: str, cell: Span) -> None:
        """Wrap a title or label over the frame or, to save lines, its margins as well."""
        frame, (left, right) = self.axes.bbox, cell
        share = {"left": 0.0, "center": 0.5, "right": 1.0}[text.get_horizontalalignment()]
        self.ruler.wrap(text, words, right - left)
        length = self.ruler.extent(text)[0]
        start = max(left, min(frame.x0 + share * (frame.width - length), right - length))
        text.set_x((start + share * length - frame.x0) / frame.width)

    def _clear_of_offset(self) -> None:
        """Drop the label by a line if it would reach the power of ten at the end of the axis."""
        axis = self.axes.xaxis
        power, axis.labelpad = axis.get_offset_text(), 0.4 * self.size
        axis.get_tightbbox(self.ruler.renderer)
        if parts.written([power]) and self.ruler.collisions([power, axis.label], self.size):
            axis.labelpad += self.ruler.extent(power)[1]

    def _clear_in_space(self) -> None:
        """Move the numbers and labels of a 3-D panel outwards until they touch nothing."""
        for ticks in self.ticks:
            ticks.axis.set_tick_params(pad=0.6 * self.size - 4)
            ticks.axis.labelpad = 0
            self.ruler.wrap(ticks.axis.label, ticks.label, max(self.axes.bbox.width, 8 * self.size))
            ticks.axis.draw(self.ruler.renderer)
        for _ in range(_PUSHES):
            pairs = self.ruler.collisions(parts.surrounding_text(self.axes), 0.3 * self.size)
            touching = [t.axis for t in self.ticks if any(t.axis.label in pair for pair in pairs)]
            if not touching:
                return
            for axis in touching:
                axis.labelpad += 0.4 * self.size
                axis.draw(self.ruler.renderer)

    def reach(self, frame: Bbox) -> Any:
        """How far the panel's text reaches beyond the left, bottom, right and top of `frame`."""
        axes, renderer = self.axes, self.ruler.renderer
        if self.flat:
            axes.get_tightbbox(renderer, bbox_extra_artists=[])  # puts labels and titles in place
        else:
            axes.draw(renderer)
        around = parts.surrounding_text(axes)
        wrapped = [*self.titles, axes.xaxis.label] if self.flat else self.titles
        standing = [  # notes that may stand over the frame's top or bottom edge
            note
            for note in parts.notes(axes)
            if not self.ticks or getattr(note, "anncoords", None) == "offset points"
        ]
        reaches = [np.array([2, 3.5 * axes.axison, 2, 2])]  # lines and ticks stand out a little
        for text in around + standing:
            reaches.append(
                np.subtract(self.ruler.box(text).extents, frame.extents) * (-1, -1, 1, 1)
            )
            if text in wrapped or text in standing:
                reaches[-1][[LEFT, RIGHT]] = 0
        return np.max(reaches, axis=0)


def _designed_size(axes: Axes) -> tuple[float, float]:
    """The panel's share of the figure, margins included."""
    place, whole = axes.get_subplotspec(), axes.figure.bbox
    if place is None:
        return axes.bbox.width, axes.bbox.height
    grid: Any = place.get_gridspec()
    across, down = np.array(grid.get_width_ratios()), np.array(grid.get_height_ratios())
    return (
        whole.width * across[place.colspan].sum() / across.sum(),
        whole.height * down[place.rowspan].sum() / down.sum(),
    )
