"""Making the tick labels, notes and legends of a panel fit the room that it has been given."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, MaxNLocator
from matplotlib.transforms import Bbox

from diapir.page import fonts, parts
from diapir.page.faults import box_round, spilt
from diapir.page.ruler import Ruler, within

_SCALES = 0.92 ** np.arange(18)  # the sizes to try for text that does not fit, as shares of its own
_MOVES = sorted(product((0, 0.6, -0.6, 1.2, -1.2), repeat=2), key=lambda move: np.linalg.norm(move))


class Ticks:
    """The ticks of one axis. Numbers thin out; names wrap, then turn upright, then shrink."""

    def __init__(self, axis: Axis, ruler: Ruler) -> None:
        self.axis, self.ruler, self.scale = axis, ruler, 1.0
        self._locators = axis.get_major_locator(), axis.get_minor_locator()
        self.names, self.label = parts.tick_names(axis), axis.label.get_text()
        first = axis.get_major_ticks(1)[0].label1
        self._size, self._turned = float(first.get_fontsize()), bool(first.get_rotation())

    def restore(self) -> None:
        self.axis.set_major_locator(self._locators[0])
        self.axis.set_minor_locator(self._locators[1])

    def thin(self) -> None:
        """Keep every second, third or later number, and zero among them if it is there."""
        if not self._crowded():
            return
        places, locate = list(parts.tick_labels(self.axis)), self.axis.set_major_locator
        minor = list(parts.tick_labels(self.axis, minor=True))
        if minor and len(places) < 2:
            places, locate = minor, self.axis.set_minor_locator
        elif minor:
            self.axis.set_minor_locator(FixedLocator([]))
        for kept in self._fewer(places):
            locate(FixedLocator(kept))
            if not self._crowded():
                return

    def _fewer(self, places: list[float]) -> Iterator[list[float]]:
        zero = places.index(0) if 0 in places else 0
        for step in range(1, len(places)):
            choices = (places[(zero + shift) % step :: step] for shift in range(step))
            yield next(kept for kept in choices if len(kept) > 1)
        if isinstance(self._locators[0], MaxNLocator):  # two that are farther apart
            low, high = sorted(self.axis.get_view_interval())
            ticks = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(low, high)
            inside = [tick for tick in ticks if low <= tick <= high]
            yield inside[:1] + inside[-1:]
        yield [places[zero]]

    def _crowded(self) -> bool:
        if self.axis.axes.name == "3d":
            self.axis.draw(self.ruler.renderer)  # its labels find their places only so
        labels = [*parts.tick_labels(self.axis).values()]
        labels += parts.tick_labels(self.axis, minor=True).values()
        return bool(self.ruler.collisions(labels, 0.5 * self._size))

    def name_across(self) -> None:
        """Fit names under a panel."""
        pitch = self.axis.axes.bbox.width * self._share()
        if not self._turned:
            self._turn(rotation=0, ha="center", va="top")
            for room in (np.inf, pitch, pitch - 0.5 * self._size):
                self._write(1.0, room)
                if not self._crowded():
                    return
        self._turn(rotation=90, ha="right", va="center")
        for scale in _SCALES:
            for room in (10 * self._size, np.inf):
                self._write(scale, room, run_on=True)
                if not self._crowded():
                    return

    def name_down(self, room: float) -> float:
        """Fit names in `room` beside a panel, and return the height that the panel then needs."""
        for scale in _SCALES:
            if self._write(scale, room):
                break
        labels = parts.tick_labels(self.axis).values()
        heights = np.array([0, *(self.ruler.extent(label)[1] for label in labels), 0])
        gap = (0.2 if heights.max() < 1.5 * self._size else 0.6) * self._size
        return (max(heights[1:] + heights[:-1]) / 2 + gap) / self._share()

    def _share(self) -> float:
        """The distance between the nearest two names, as a share of the axis."""
        scaled = self.axis.get_transform().transform
        steps = np.diff(np.sort(scaled(np.array(list(self.names)))))
        length = np.ptp(scaled(self.axis.get_view_interval()))
        return steps.min(initial=length) / length

    def _turn(self, **look: Any) -> None:
        for tick in self.axis.get_major_ticks():
            tick.label1.set(rotation_mode="anchor", **look)

    def _write(self, scale: float, room: float, run_on: bool = False) -> bool:
        self.scale = scale
        self.axis.set_tick_params(labelsize=scale * self._size)
        sample, lines, fits = self.axis.get_major_ticks(1)[0].label1, [], True
        for name in self.names.values():
            fits &= self.ruler.wrap(sample, name.replace("\n", " ") if run_on else name, room)
            lines.append(sample.get_text())
        self.axis.set_ticks(list(self.names), lines)
        return fits


class Notes:
    """The text inside one panel. It wraps, then steps aside, and only then shrinks."""

    def __init__(self, axes: Axes, ruler: Ruler) -> None:
        self.axes, self.ruler, self.scale = axes, ruler, 1.0
        self._given = {
            text: (text.get_text(), float(text.get_fontsize()), text.get_position())
            for text in parts.notes(axes)
        }

    def fit(self, left: float, right: float) -> None:
        """Keep the notes apart, and between `left` and `right` on the page."""
        if not self._given:
            return
        left = self.axes.bbox.x0 if self.axes.axison else left
        bounds = Bbox.from_extents(left, -np.inf, right, np.inf)
        around = parts.surrounding_text(self.axes)
        has_phrases = any(" " in words for words, _, _ in self._given.values())
        for scale, share in product(_SCALES, (1, 0.3) if has_phrases else (1,)):
            self.scale = scale
            if self._set(bounds, share * (bounds.width - 2), around):
                return

    def _set(self, bounds: Bbox, room: float, around: list[Text]) -> bool:
        """Set the notes at the present scale, in lines up to `room` long. True if all is well."""
        texts = list(self._given)
        for text, (words, size, place) in self._given.items():
            text.set(text=words, fontsize=self.scale * size, position=place)
            box = box_round(text, self.ruler)
            self.ruler.wrap(text, words, box.width - 0.3 * self.scale * size if box else room)
        for text in filter(self._movable, texts):
            self._step_aside(text, [each for each in texts + around if each is not text], bounds)
        touching = self.ruler.collisions(texts + around, 0.25 * self.scale * size)
        return (
            not any(one in self._given for one, _ in touching)
            and all(within(self.ruler.box(text), bounds) for text in texts)
            and not spilt(self.axes, self.ruler)
        )

    def _movable(self, text: Text) -> bool:
        """Text that is centred on a place of a plot, like a cell's number, means that place."""
        centred = text.get_horizontalalignment() == text.get_verticalalignment() == "center"
        return not (centred and self.axes.axison) and not box_round(text, self.ruler)

    def _step_aside(self, text: Text, others: list[Text], bounds: Bbox) -> None:
        box, size = self.ruler.box(text), float(text.get_fontsize())
        taken = [self.ruler.box(other).padded(0.15 * size, -0.03 * size) for other in others]
        if text.get_bbox_patch() and not self.axes.axison:  # a node, at which arrows end
            return
        inwards = max(bounds.x0 - box.x0, 0) + min(bounds.x1 - box.x1, 0)
        reach = max(size, box.height / 2) * (2 if getattr(text, "arrow_patch", None) else 1)
        for across, up in _MOVES:
            move = np.array([inwards + across * reach, up * reach])
            moved = box.translated(*move)
            stays = not up or self.axes.bbox.y0 <= moved.y0 <= moved.y1 <= self.axes.bbox.y1
            if stays and within(moved, bounds) and not moved.count_overlaps(taken):
                page = text.get_transform()
                place = page.transform(text.get_unitless_position()) + move
                text.set_position(tuple(page.inverted().transform(place)))
                return


class Key:
    """A legend taken out of its place, to be set again in as many columns as there is room for."""

    def __init__(self, legend: Legend, figure: Figure, ruler: Ruler) -> None:
        self.figure, self.ruler, self.legend = figure, ruler, legend
        self._labels = [text.get_text() for text in legend.get_texts()]
        self._size = float(legend.get_texts()[0].get_fontsize())
        self._title = legend.get_title().get_text()
        composite: dict[Any, Container] = {
            each.get_label(): each for axes in figure.axes for each in axes.containers
        }
        pairs = zip(self._labels, legend.legend_handles, strict=True)
        self._handles: list[Any] = [composite.get(label, handle) for label, handle in pairs]
        self._room = 0.0

    def height_in(self, room: float) -> float:
        """Set the legend no wider than `room`, and return its height."""
        if room != self._room:
            self._room, count = room, len(self._labels)
            for columns in sorted({-(-count // rows) for rows in range(1, count + 1)})[::-1]:
                if self._set(columns, room).width <= room:
                    break
        return self.legend.get_window_extent(self.ruler.renderer).height

    def _set(self, columns: int, room: float) -> Bbox:
        self.legend.remove()
        self.legend = self.figure.legend(
            self._handles,
            self._labels,
            loc="upper center",
            ncols=columns,
            title=self._title,
            fontsize=self._size,
            handlelength=1.8,
            handletextpad=0.5,
            columnspacing=1.2,
            labelspacing=0.35,
            borderpad=0.1,
            borderaxespad=0,
        )
        fonts.fill_gaps(self.legend.get_texts())
        if columns == 1:
            for text in self.legend.get_texts():
                self.ruler.wrap(text, text.get_text(), room - 2.6 * self._size)
        return self.legend.get_window_extent(self.ruler.renderer)
