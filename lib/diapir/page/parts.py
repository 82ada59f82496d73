"""What a finished figure is made of: its panels, their colour bars, and the text on them."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

_NUMBER = re.compile(r"[-−+]?[\d.]+(e[-−+]?\d+)?|\$.*\$|")


def coloured(axes: Axes) -> list[Any]:
    """The artists of a panel that show values as colours."""
    return [each for each in (*axes.collections, *axes.images) if each.get_array() is not None]


def colour_bars(figure: Figure) -> list[Colorbar]:
    return [each.colorbar for axes in figure.axes for each in coloured(axes) if each.colorbar]


def colour_bar_of(artist: Any) -> Colorbar | None:
    """An artist's own colour bar, or else one with the same colours and limits."""
    alike = (
        bar
        for bar in colour_bars(artist.axes.figure.figure)
        if bar.cmap.name == artist.cmap.name and bar.mappable.get_clim() == artist.get_clim()
    )
    return artist.colorbar or next(alike, None)


def bar_label(bar: Colorbar) -> str:
    return bar.ax.get_xlabel() or bar.ax.get_ylabel()


def panels(figure: Figure) -> list[Axes]:
    """The axes that show something, other than colour bars."""
    bars = [bar.ax for bar in colour_bars(figure)]
    shown = [axes for axes in figure.axes if axes.get_visible() and axes not in bars]
    return [axes for axes in shown if axes_of(axes) or axes.has_data() or axes.texts]


def legends(figure: Figure) -> list[Legend]:
    own = [axes.get_legend() for axes in figure.axes]
    return [*figure.legends, *(legend for legend in own if legend)]


def axis_of(axes: Axes, name: str) -> Axis:
    return getattr(axes, f"{name}axis")


def axes_of(axes: Axes) -> list[Axis]:
    """The two or three axes of a panel, or none if they are switched off."""
    names = "xyz" if axes.name == "3d" else "xy" if axes.axison else ""
    return [axis_of(axes, name) for name in names]


def shares(one: Axes, other: Axes, name: str) -> bool:
    return getattr(one, f"get_shared_{name}_axes")().joined(one, other)


def axis_label(axes: Axes, name: str) -> str:
    """The label of the "x", "y" or "z" axis: its own, or the one that it leaves to a neighbour."""
    axis = axis_of(axes, name)
    if axis.label.get_text() or name == "z" or not axes.axison:
        return axis.label.get_text()
    figure: Any = axes.figure
    others = [each for each in panels(figure.figure) if axis_of(each, name).label.get_text()]
    in_line = [each for each in others if _in_line(axes, each, name)]
    lenders = [each for each in in_line + others if shares(axes, each, name)]
    limits = axis.get_view_interval()
    lenders += [e for e in in_line if np.allclose(axis_of(e, name).get_view_interval(), limits)]
    in_row = [each for each in others if _in_line(axes, each, "y")]
    if name == "x" and len(in_row) == 1 and not tick_names(axis):  # one label for a whole row
        lenders += in_row
    if lenders:
        return axis_of(lenders[0], name).label.get_text()
    return figure.get_supxlabel() if name == "x" else figure.get_supylabel()


def _in_line(one: Axes, other: Axes, name: str) -> bool:
    """Whether two panels are in one column (for "x") or one row."""
    first, second = one.get_subplotspec(), other.get_subplotspec()
    if not first or not second or first.get_gridspec() is not second.get_gridspec():
        return False
    return first.colspan == second.colspan if name == "x" else first.rowspan == second.rowspan


def written(texts: Any) -> list[Text]:
    return [text for text in texts if text.get_visible() and text.get_text().strip()]


def titles(axes: Axes) -> list[Text]:
    texts = (child for child in axes.get_children() if isinstance(child, Text))
    return written(text for text in texts if text not in axes.texts)


def tick_labels(axis: Axis, minor: bool = False) -> dict[float, Text]:
    """The labels that are drawn, by their place on the axis."""
    places = axis.get_ticklocs(minor=minor)
    if not len(places):
        return {}
    if axis.axes.name == "3d":  # `get_ticklabels` would move them from where they were drawn
        ticks = axis.get_minor_ticks if minor else axis.get_major_ticks
        return _in_view(axis, places, [tick.label1 for tick in ticks(len(places))])
    labels = _in_view(axis, places, axis.get_ticklabels(minor=minor))
    return {place: label for place, label in labels.items() if label.get_text()}


def tick_names(axis: Axis) -> dict[float, str]:
    """What an axis calls its ticks, whether or not it shows that; empty if all are numbers."""
    places: Any = axis.get_majorticklocs()
    names = _in_view(axis, places, axis.get_major_formatter().format_ticks(places))
    return {} if all(map(_NUMBER.fullmatch, names.values())) else names


def _in_view(axis: Axis, places: Any, labels: list[Any]) -> dict[float, Any]:
    low, high = np.sort(axis.get_transform().transform(axis.get_view_interval()))
    slack, scaled = 1e-9 * (high - low), axis.get_transform().transform(np.asarray(places, float))
    return {
        float(place): label
        for place, at, label in zip(places, scaled, labels, strict=False)
        if low - slack <= at <= high + slack
    }


def surrounding_text(axes: Axes) -> list[Text]:
    """A panel's titles, axis labels and tick labels."""
    texts = titles(axes)
    for axis in axes_of(axes):
        ticks = [*tick_labels(axis).values(), *tick_labels(axis, minor=True).values()]
        texts += written([axis.label, axis.get_offset_text(), *ticks])
    return texts


def notes(axes: Axes) -> list[Text]:
    """The text written inside a panel, but for annotations whose point is out of sight."""
    return [text for text in written(axes.texts) if _in_sight(text, axes)]


def _in_sight(text: Any, axes: Axes) -> bool:
    if getattr(text, "xycoords", None) != "data" or text.get_annotation_clip() is False:
        return True
    point = axes.convert_xunits(text.xy[0]), axes.convert_yunits(text.xy[1])
    return axes.bbox.padded(1).contains(*axes.transData.transform(point))
