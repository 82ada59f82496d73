"""The panels of a figure as stacks that stay together, and the ways to deal those into rows."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from typing import Any

from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure

from diapir.page import parts
from diapir.page.lettering import Key
from diapir.page.panel import Panel
from diapir.page.ruler import Ruler


@dataclass(eq=False)
class Stack:
    """Panels over one horizontal axis, like a profile and its section, and what explains them."""

    panels: list[Panel]
    bars: list[Panel] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)

    @property
    def width(self) -> float:
        return round(self.panels[0].width, 1)


@dataclass
class Row:
    """Stacks side by side. A last row that is short keeps the `widths` of a full one."""

    stacks: list[Stack]
    widths: tuple[float, ...]
    bars: list[Panel]


def _continues(upper: Panel, lower: Panel) -> bool:
    above, below = upper.axes.get_subplotspec(), lower.axes.get_subplotspec()
    if not above or not below or above.get_gridspec() is not below.get_gridspec():
        return False
    under = above.colspan == below.colspan and above.rowspan.stop == below.rowspan.start
    return under and not upper.own["x"] and (not lower.titles or above.get_gridspec().ncols == 1)


def _level_bar(bar: Colorbar, figure: Figure, ruler: Ruler) -> Panel:
    """Replace a colour bar by one that lies level, and so takes none of the page's width."""
    mappable: Any = bar.mappable
    look: Any = {"label": parts.bar_label(bar), "ticks": bar.locator, "format": bar.formatter}
    size, minor = bar.ax.xaxis.label.get_fontsize(), len(bar.minorlocator())
    bar.ax.remove()
    axes = figure.add_axes((0, 0, 1, 0.1))
    level = Colorbar(axes, mappable, orientation="horizontal", extend=bar.extend, **look)
    axes.tick_params(labelsize=size)
    axes.xaxis.label.set_fontsize(size)
    if not minor:
        level.minorticks_off()
    return Panel(axes, ruler, is_bar=True)


class Stacks:
    """A figure taken apart. Its legends and colour bars go under the panels that they explain."""

    def __init__(self, figure: Figure, ruler: Ruler) -> None:
        self.panels = [Panel(axes, ruler) for axes in parts.panels(figure)]
        self.stacks: list[Stack] = []
        for panel in self.panels:
            above = [stack for stack in self.stacks if _continues(stack.panels[-1], panel)]
            if above:
                above[0].panels.append(panel)
            else:
                self.stacks.append(Stack([panel]))
        homes = {panel.axes: stack for stack in self.stacks for panel in stack.panels}

        self.keys: list[Key] = []
        for legend in parts.legends(figure):
            if legend.get_texts():
                home = homes.get(legend.axes) or self
                home.keys.append(Key(legend, figure, ruler))

        served: dict[Colorbar, dict[Stack, None]] = {}
        for axes, stack in homes.items():
            for bar in filter(None, map(parts.colour_bar_of, parts.coloured(axes))):
                served.setdefault(bar, {})[stack] = None
        self._common: dict[Stack, Panel] = {}  # the bar that a stack has in common with others
        for bar, stacks in served.items():
            self.panels.append(_level_bar(bar, figure, ruler))
            if len(stacks) > 1:
                self._common |= dict.fromkeys(stacks, self.panels[-1])
            else:
                next(iter(stacks)).bars.append(self.panels[-1])

    def arrangements(self) -> Iterator[list[Row]]:
        """Ways to deal the stacks into rows, from the figure's own down to a single column."""
        places = [panel.axes.get_subplotspec() for panel in self.panels]
        most = max((place.get_gridspec().ncols for place in places if place), default=1)
        seen = []
        for count, alike in [(most, False), *((count, True) for count in range(most, 0, -1))]:
            runs = self._runs(alike)
            rows = [row for run in runs for row in self._deal(run, count)]
            if (lengths := [len(row.stacks) for row in rows]) not in seen:
                seen.append(lengths)
                yield rows

    def _runs(self, alike: bool) -> list[list[Stack]]:
        """Stacks that may share a row: of one subfigure and colour bar, and if asked one width."""

        def kind(stack: Stack) -> tuple:
            return stack.panels[0].axes.figure, self._common.get(stack), alike and stack.width

        return [list(run) for _, run in groupby(self.stacks, kind)]

    def _deal(self, run: list[Stack], most: int) -> list[Row]:
        count = -(-len(run) // -(-len(run) // most))  # four go two by two, not three and one
        dealt = [run[start : start + count] for start in range(0, len(run), count)]
        rows = [Row(row, tuple(s.width for s in row + dealt[0][len(row) :]), []) for row in dealt]
        if bar := self._common.get(run[-1]):
            last = [stack for stack, its in self._common.items() if its is bar][-1]
            rows[-1].bars += [bar] * (last is run[-1])
        return rows

    def label(self, rows: list[Row]) -> None:
        """Give axis labels and tick labels to the panels that `rows` put on the outside."""
        for row, below in zip_longest(rows, rows[1:]):
            covered = len(below.stacks) if below and below.widths == row.widths else 0
            for column, stack in enumerate(row.stacks):
                for panel in stack.panels:
                    panel.show("y", column == 0, self.panels)
                for panel in stack.panels[:-1]:
                    panel.axes.xaxis.label.set_visible(False)
                inner = column < covered and len(row.widths) > 1 and not row.bars
                inner = inner and len(stack.panels) == 1
                stack.panels[-1].show("x", not inner, self.panels)
