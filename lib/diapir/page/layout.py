"""Setting rows of panels down a page, which grows as long as they need."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from diapir.page import parts
from diapir.page.lettering import Key
from diapir.page.panel import BOTTOM, LEFT, RIGHT, TOP, Panel, Span
from diapir.page.ruler import Ruler
from diapir.page.stacks import Row, Stack, Stacks

_EDGE = 1.5  # points of white round the page
_PASSES = 7


class Layout:
    """Places panels by the margins that their text needs, measures those again, and repeats.

    `growth` is the type's size over the one that the figure was designed for. While the page is
    being filled, heights count from its top edge and so are negative.
    """

    def __init__(self, figure: Figure, ruler: Ruler, width: float, size: float, growth: float):
        self.figure, self.ruler = figure, ruler
        self.width, self.size, self.growth = width, size, growth
        self.content = Stacks(figure, ruler)
        figure.supxlabel("")  # each panel on the outside has taken these
        figure.supylabel("")
        for subfigure in figure.subfigs:
            subfigure.set_frameon(False)
        self._headings = {text: text.get_text() for text in parts.written(figure.texts)}
        self._margins: dict[Panel, Any] = {}
        self._frames: dict[Panel, Bbox] = {}
        self._cells: dict[Panel, Span] = {}
        self._anchors: dict[Key | Text, Span] = {}

        for panel in self.content.panels:
            if panel.flat:
                panel.axes.set_box_aspect(None)
            panel.axes.set_anchor("C")

    def set(self, rows: list[Row], least: float) -> bool:
        """Lay out `rows`, or give up if a panel gets less than `least` of its designed width."""
        self.content.label(rows)
        panels = self.content.panels
        self._margins = {panel: np.zeros(4) for panel in panels}
        for attempt in range(_PASSES):
            self._place(rows)
            if any(self._cramped(row, least) for row in rows):
                return False
            heights = [panel.least_height for panel in panels]
            change = self._letter() - [self._margins[panel] for panel in panels]
            if attempt > 1:  # from here on margins only grow, so that they cannot see-saw
                change = change.clip(0)
            if (np.abs(change) < 0.5).all() and heights == [p.least_height for p in panels]:
                break
            for panel, step in zip(panels, change, strict=True):
                self._margins[panel] += step
        for panel in panels:
            if panel.ticks:  # a schematic's words are its margins, and have been fitted
                panel.notes.fit(*self._cells[panel])
        return True

    @property
    def scale(self) -> float:
        """The size of the text that had to shrink most, as a share of its own."""
        shrunk = [[p.notes.scale, *(t.scale for t in p.ticks)] for p in self.content.panels]
        return min((min(each) for each in shrunk), default=1.0)

    def _letter(self) -> Any:
        """Fit every panel's text, and return the margins that each then needs."""
        panels, height = self.content.panels, self.figure.bbox.height
        for panel in panels:  # all of them first, since panels may share their ticks
            for ticks in panel.ticks:
                ticks.restore()
        for panel in panels:
            panel.letter(self._cells[panel])
        return np.array([p.reach(self._frames[p].translated(0, height)) for p in panels])

    def _cramped(self, row: Row, least: float) -> bool:
        firsts = [stack.panels[0] for stack in row.stacks]
        return len(row.widths) > 1 and any(self._frames[p].width < least * p.width for p in firsts)

    def _place(self, rows: list[Row]) -> None:
        whole, y = (_EDGE, self.width - _EDGE), -_EDGE
        for text, words in self._headings.items():
            self.ruler.wrap(text, words, whole[1] - whole[0])
            text.set(ha="right", va="top")
            self._anchors[text] = whole[1], y
            y -= self.ruler.extent(text)[1] + 0.4 * self.size
        for row in rows:
            alike = [r for r in rows if r.widths == row.widths or len(r.widths + row.widths) == 2]
            columns = self._columns(alike)
            y = self._place_panels(row, columns, y)
            feet = [
                self._place_foot(stack.bars, stack.keys, *column, y)
                for stack, column in zip(row.stacks, columns, strict=False)
            ]
            across = columns[0][1][0], columns[-1][1][1]
            y = self._place_foot(row.bars, [], whole, across, min(feet)) - self.size
        y = self._place_foot([], self.content.keys, whole, whole, y + self.size)
        self._apply(max(_EDGE - y, self.size))

    def _columns(self, rows: list[Row]) -> list[tuple[Span, Span]]:
        """The ends of each column with its margins, and of the frames in it."""
        widths, gap = np.array(rows[0].widths), 0.7 * self.size
        margins = np.zeros((len(widths), 4))
        for row in rows:
            for column, stack in enumerate(row.stacks):
                for panel in stack.panels + stack.bars:
                    margins[column] = np.maximum(margins[column], self._margins[panel])
            for bar in row.bars:
                margins[[0, -1], [LEFT, RIGHT]] = np.maximum(
                    margins[[0, -1], [LEFT, RIGHT]], self._margins[bar][[LEFT, RIGHT]]
                )
        free = self.width - 2 * _EDGE - gap * (len(widths) - 1) - margins[:, [LEFT, RIGHT]].sum()
        columns, x = [], _EDGE
        for margin, width in zip(margins, max(free, gap) * widths / widths.sum(), strict=True):
            frame = x + margin[LEFT], x + margin[LEFT] + width
            columns.append(((x, frame[1] + margin[RIGHT]), frame))
            x = frame[1] + margin[RIGHT] + gap
        return columns

    def _place_panels(self, row: Row, columns: list[tuple[Span, Span]], y: float) -> float:
        """Set the row's panels level by level under `y`, and return where they end."""
        tallest = max(row.stacks, key=lambda stack: len(stack.panels))
        levels: list[list[Panel]] = [[] for _ in tallest.panels]
        beside: list[Panel] = []  # lone panels that run the whole height of a stack
        ends = {}
        for stack, (cell, frame) in zip(row.stacks, columns, strict=False):
            for panel in stack.panels:
                self._cells[panel], ends[panel] = cell, self._narrowed(stack, frame)
            if len(stack.panels) > 1 or len(levels) == 1:
                for level, panel in zip(levels, stack.panels, strict=False):
                    level.append(panel)
                continue
            sharing = [parts.shares(panel.axes, other.axes, "y") for other in tallest.panels]
            (levels[sharing.index(True)] if any(sharing) else beside).append(panel)
        top = y
        for level in levels:
            y -= max(self._margins[panel][TOP] for panel in level)
            y -= 0.4 * self.size * (level is not levels[0] and any(p.titles for p in level))
            heights = {panel: panel.height_at(np.ptp(ends[panel]), self.growth) for panel in level}
            for panel in level:
                fixed = [p for p in level if p.aspect and parts.shares(p.axes, panel.axes, "y")]
                rulers = [panel] if panel.aspect else fixed or level
                height = max(heights[each] for each in rulers)
                self._frames[panel] = Bbox([(ends[panel][0], y - height), (ends[panel][1], y)])
            y = min(self._frames[p].y0 - self._margins[p][BOTTOM] for p in level) - 2
        for panel in beside:
            low, high = y + self._margins[panel][BOTTOM], top - self._margins[panel][TOP]
            self._frames[panel] = Bbox([(ends[panel][0], low), (ends[panel][1], high)])
        return y + 2

    def _narrowed(self, stack: Stack, frame: Span) -> Span:
        """A lone panel of fixed shape does not fill its column if that would make it tower."""
        panel, width = stack.panels[0], frame[1] - frame[0]
        if len(stack.panels) > 1 or not panel.aspect:
            return frame
        spare = max(0, width - panel.height * max(1, self.growth) / panel.aspect)
        return frame[0] + spare / 2, frame[1] - spare / 2

    def _place_foot(
        self, bars: list[Panel], keys: list[Key], cell: Span, frame: Span, y: float
    ) -> float:
        for bar in bars:
            y -= 0.6 * self.size
            self._frames[bar] = Bbox([(frame[0], y - 0.8 * self.size), (frame[1], y)])
            self._cells[bar] = cell
            y -= 0.8 * self.size + self._margins[bar][BOTTOM]
        for key in keys:
            y -= 0.6 * self.size
            self._anchors[key] = sum(cell) / 2, y
            y -= key.height_in(cell[1] - cell[0])
        return y

    def _apply(self, height: float) -> None:
        self.figure.set_size_inches(self.width / 72, height / 72)
        for panel, frame in self._frames.items():
            within: Any = panel.axes.figure
            share = within.transSubfigure.inverted()
            panel.axes.set_position(frame.translated(0, height).transformed(share))
            if panel.flat and panel.axes.get_adjustable() == "datalim":
                panel.axes.autoscale_view()  # or its limits would grow with each shape it is given
            locate: Any = panel.axes.get_axes_locator()  # leaves room for a colour bar's points
            panel.axes.apply_aspect(locate and locate(panel.axes, self.ruler.renderer))
        for item, (x, y) in self._anchors.items():
            place = x / self.width, 1 + y / height
            if isinstance(item, Key):
                item.legend.set_bbox_to_anchor(place)
            else:
                item.set_position(place)
