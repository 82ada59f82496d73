"""Trying a figure as designed and then in ever fewer columns, until it is clean."""

import warnings
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.text import Text

from diapir.page import fonts, parts
from diapir.page.faults import faults
from diapir.page.layout import Layout
from diapir.page.ruler import measuring

_ROOMY = 0.8  # of its designed width in letters, from which a figure may stay as it was designed
_LEAST = 0.28  # of its designed width, under which a panel gets no neighbour
_SCREEN_TYPE = 9.5  # points


@dataclass(frozen=True)
class Page:
    """What is asked of a figure, in points."""

    width: float | None  # None keeps the figure's own
    size: float  # of the type
    designed_size: float  # of the type that the figure's own width and height suit
    uniform: bool  # whether text that was meant to be small has the same size as the rest


def fit(figure: Figure, page: Page) -> str:
    """Rearrange a finished figure, in place, to fit a page.

    Parameters
    ----------
    figure : Figure
        Its panels, legends and colour bars move, its text wraps, and its height changes.
    page : Page
        The width and the type size.

    Returns
    -------
    str
        What had to be given up, as a sentence; empty if nothing.
    """
    fonts.fill_gaps(figure.findobj(Text))
    if page.uniform:
        _enlarge_small_text(figure, page.size)
    designed = figure.get_size_inches()
    width, growth = page.width or 72 * designed[0], page.size / page.designed_size
    if width >= _ROOMY * growth * 72 * designed[0] and _suits_as_designed(figure, width):
        return ""
    figure.set_layout_engine("none")
    figure.set_size_inches(*designed)
    least = _LEAST * max(page.size, _SCREEN_TYPE) / page.designed_size
    with measuring(figure) as ruler:
        layout, tried = Layout(figure, ruler, width, page.size, growth), []
        for rows in layout.content.arrangements():
            if layout.set(rows, least):
                tried.append((faults(figure), layout.scale, rows))
                if not tried[-1][0] and layout.scale == 1:
                    return ""
        found, scale, best = min(tried, key=lambda each: (len(each[0]), -each[1]))
        if best is not rows:
            layout.set(best, least)
    shrunk = [f"some text is set at {scale * page.size:.1f} pt"] * bool(scale < 1)
    more = [f"{len(found) - 3} more faults"] * (len(found) > 3)
    return (
        f"To fit {width * 25.4 / 72:.0f} mm at {page.size:g} pt, "
        f"{'; '.join(shrunk + found[:3] + more)}. Ask for a wider page or smaller type."
    )


def _enlarge_small_text(figure: Figure, size: float) -> None:
    for text in figure.findobj(Text):
        text.set_fontsize(max(size, float(text.get_fontsize())))
    for axes in parts.panels(figure):
        axes.tick_params(which="both", labelsize=size)


def _suits_as_designed(figure: Figure, width: float) -> bool:
    """Scale the figure to `width` and leave it to its own layout engine. True if it is clean."""
    designed = figure.get_size_inches()
    figure.set_size_inches(width / 72, designed[1] * width / 72 / designed[0])
    with warnings.catch_warnings(), measuring(figure) as ruler:
        warnings.filterwarnings("ignore", "constrained_layout not applied")  # `faults` will tell
        figure.draw(ruler.renderer)
        figure.set_layout_engine("none")
    return not faults(figure)
