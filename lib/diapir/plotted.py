"""The numbers behind a figure, read back from what is drawn, as one table."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryFormatter
from matplotlib.collections import Collection, LineCollection, PathCollection, QuadMesh
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse, Patch
from matplotlib.ticker import FixedFormatter, FuncFormatter

from diapir import style
from diapir.page import parts

Columns = dict[str, Any]  # by "x", "y", "z", "value" or "part"; "x from" and the like for ranges
_UNNAMED = re.compile(r"_(child\d+|container\d+|nolegend_)|")
_TOUCHING = 0.85  # bars that fill so much of their spacing are the bins of a histogram


def values(figure: Figure) -> pd.DataFrame | None:
    """Tabulate what a figure plots, in the units of its axes.

    Parameters
    ----------
    figure : Figure
        From any plot of the library, before or after it is rendered.

    Returns
    -------
    pandas.DataFrame or None
        A row for each point, bar or cell, or None for a schematic. The columns are `panel`,
        `series`, and the labels of the axes and colour bars, blank where they do not apply. A bin,
        an error bar or a band has its ends in "<label>, from" and "<label>, to". A stacked bar has
        its own height. `part` numbers the pieces of a series that has several.

    Examples
    --------
    >>> from diapir import plotted, style
    >>> figure = style.curves([2.5, 7.5], {"dome": [-0.8, -0.3]}, "Distance (m)", "Gravity (mGal)")
    >>> plotted.values(figure)
         panel series  Distance (m)  Gravity (mGal)
    0  panel 1   dome           2.5            -0.8
    1  panel 1   dome           7.5            -0.3
    """
    tables = []
    panels = [axes for axes in parts.panels(figure) if parts.axes_of(axes)]
    for panel, axes in zip(_panel_names(panels), panels, strict=True):
        unnamed: Counter[str] = Counter()
        pieces: dict[str, list[pd.DataFrame]] = {}
        for artist, kind, columns in _series(axes):
            name = _name(artist)
            if len(table := _labelled(axes, artist, name, columns)):
                unnamed[kind] += not name
                pieces.setdefault(name or f"{kind} {unnamed[kind]}", []).append(table)
        for name, own in pieces.items():
            if max(map(len, own)) > 1 < len(own):
                own = [table.assign(part=number) for number, table in enumerate(own, 1)]
            tables += [table.assign(panel=panel, series=name) for table in own]
    if not tables:
        return None
    whole = pd.concat(tables, ignore_index=True)
    if "part" in whole:
        whole["part"] = whole.pop("part").astype("Int64")
    return whole[["panel", "series", *whole.columns.drop(["panel", "series"])]]


def _panel_names(panels: list[Axes]) -> list[str]:
    titles = [", ".join(_read(title.get_text()) for title in parts.titles(axes)) for axes in panels]
    return [
        title if title and titles.count(title) == 1 else f"{title}, panel {number}".lstrip(", ")
        for number, title in enumerate(titles, 1)
    ]


def _read(text: str) -> str:
    """A label as one line, whatever breaks it was given to fit."""
    return " ".join(re.sub(r"(?<=\w[-_/.])\n(?=[A-Za-z])", "", text).replace(r"\$", "$").split())


def _name(artist: Any) -> str:
    first = artist.patches[:1] if isinstance(artist, BarContainer) else []  # as `hist` labels them
    labels = (str(each.get_label() or "") for each in (artist, *first))
    return next((_read(label.lstrip("_")) for label in labels if not _UNNAMED.fullmatch(label)), "")


def _labelled(axes: Axes, artist: Any, name: str, columns: Columns) -> pd.DataFrame:
    """The columns under the labels of their axes, without the points that cannot be drawn."""
    numbers = {
        key: np.ma.filled(np.ma.ravel(v).astype(float), np.nan) for key, v in columns.items()
    }
    table = pd.DataFrame(numbers).dropna()
    labels = {"part": "part"}
    for letter, axis in zip("xyz", parts.axes_of(axes), strict=False):
        names = _categories(axis)
        label = _read(parts.axis_label(axes, letter)) or ("name" if names else letter)
        labels[letter] = f"{label}, {letter}" if label in labels.values() else label
        if names and letter in table:
            table[letter] = table[letter].round().map(names)
    if "value" in table:
        bar = parts.colour_bar_of(artist) if artist.get_array() is not None else None
        labels["value"] = _read(parts.bar_label(bar) if bar else "") or name or "value"
    return table.rename(columns=lambda key: ", ".join([labels[key.split()[0]], *key.split()[1:]]))


def _categories(axis: Axis) -> dict[float, Any]:
    """What the places 0, 1, 2 and so on stand for, if each has been given a label."""
    formatter, (low, high) = axis.get_major_formatter(), sorted(axis.get_view_interval())
    given = isinstance(formatter, FuncFormatter | FixedFormatter | StrCategoryFormatter)
    if not given or axis.get_scale() != "linear" or not -1000 < low <= 0 <= high < 1000:
        return {}
    places: Any = np.arange(np.floor(high) + 1)
    names = {
        at: _read(name)
        for at, name in zip(places, formatter.format_ticks(places), strict=True)
        if name
    }
    if list(names) != list(range(len(names))):
        return {}
    try:
        return {at: float(name) for at, name in names.items()}
    except ValueError:
        return names


def _series(axes: Axes) -> Iterator[tuple[Any, str, Columns]]:
    """Each thing drawn, with a word for its kind and its numbers."""
    gathered = set()
    for container in axes.containers:
        if isinstance(container, BarContainer):
            yield container, "bars", _bars(container, axes)
        elif isinstance(container, ErrorbarContainer):
            yield container, "error bars", _error_bars(container)
        else:
            continue
        gathered |= set(container.get_children())
    for artist in (*axes.lines, *axes.collections, *axes.images, *axes.patches):
        if artist in gathered or not artist.get_visible() or artist.get_label() == style.DECORATION:
            continue
        if grid := getattr(artist, "grid_values", None):
            keys = "x", "y", "z" if axes.name == "3d" else "value"
            yield artist, "grid", dict(zip(keys, grid, strict=True))
        elif isinstance(artist, Line2D):
            yield artist, "line", _line(artist, axes)
        elif isinstance(artist, Patch):
            yield artist, "outline", _patch(artist, axes)
        elif isinstance(artist, QuadMesh | AxesImage):
            yield artist, "grid", _cells(artist, axes)
        elif isinstance(artist, PathCollection):
            yield artist, "points", _points(artist)
        elif isinstance(artist, Collection):
            kind = "lines" if isinstance(artist, LineCollection) else "outline"
            yield artist, kind, _paths(artist)


def _line(line: Any, axes: Axes) -> Columns:
    if axes.name == "3d":
        return dict(zip("xyz", line.get_data_3d(), strict=True))
    x, y = np.transpose(line.get_xydata())
    if line.get_transform() is axes.get_yaxis_transform():  # a level across the whole panel
        return {"y": y[:1]}
    return {"x": x[:1]} if line.get_transform() is axes.get_xaxis_transform() else {"x": x, "y": y}


def _patch(patch: Patch, axes: Axes) -> Columns:
    angle = np.linspace(0, 2 * np.pi, 73)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    corners = circle if isinstance(patch, Ellipse) else patch.get_path().vertices
    x, y = patch.get_patch_transform().transform(corners).T
    if patch.get_data_transform() is axes.get_yaxis_transform():  # a band across the whole panel
        return {"y from": y.min(), "y to": y.max()}
    if patch.get_data_transform() is axes.get_xaxis_transform():
        return {"x from": x.min(), "x to": x.max()}
    return {"x": x, "y": y}


def _bars(bars: BarContainer, axes: Axes) -> Columns:
    along, up = "yx" if bars.orientation == "horizontal" else "xy"
    boxes = np.reshape([bar.get_bbox().bounds for bar in bars], (-1, 4))
    start, width = boxes[:, "xy".index(along) :: 2].T
    middle, steps = start + width / 2, np.diff(start + width / 2)
    columns = {along: middle}
    if len(steps) and not _categories(parts.axis_of(axes, along)):
        filled = (width[:-1] + width[1:]) / 2 / steps
        if filled[0] >= _TOUCHING and np.allclose(filled, filled[0]):
            half = width / filled[0] / 2
            columns |= {f"{along} from": middle - half, f"{along} to": middle + half}
    return columns | {up: bars.datavalues}


def _error_bars(container: Any) -> Columns:
    points, _, bars = container.lines
    columns = dict(zip("xy", points.get_xydata().T, strict=True)) if points else {}
    for letter, lines in zip(
        "x" * container.has_xerr + "y" * container.has_yerr, bars, strict=True
    ):
        columns = _ranges(np.array([path.vertices for path in lines.get_paths()]), letter) | columns
    return dict(sorted(columns.items()))


def _ranges(segments: Any, letter: str) -> Columns:
    """Straight pieces that all run along one axis."""
    along = "xy".index(letter)
    start, end = segments[:, :, along].T
    return {
        "xy"[1 - along]: segments[:, 0, 1 - along],
        f"{letter} from": start,
        f"{letter} to": end,
    }


def _points(points: Any) -> Columns:
    # Matplotlib has no public way to a 3-D scatter's points, and drawing projects the public ones.
    places = getattr(points, "_offsets3d", None) or points.get_offsets().T
    colours = {} if points.get_array() is None else {"value": points.get_array()}
    return dict(zip("xyz", places, strict=False)) | colours


def _cells(artist: Any, axes: Axes) -> Columns:
    """The middle and the value of each cell of a mesh or an image."""
    cells = artist.get_array()
    if isinstance(artist, AxesImage):
        left, right, bottom, top = artist.get_extent()
        first, last = (top, bottom) if artist.origin == "upper" else (bottom, top)
        rows, columns = cells.shape[:2]
        edges = np.linspace(left, right, columns + 1), np.linspace(first, last, rows + 1)
        corners = np.stack(np.meshgrid(*edges), axis=-1)
    else:
        corners = artist.get_coordinates()
    if cells.ndim > 2:  # a picture in colour has no values
        return {}
    if corners[..., 0].size != cells.size:
        scaled = axes.transScale.transform(corners.reshape(-1, 2)).reshape(corners.shape)
        middles = (scaled[:-1, :-1] + scaled[1:, 1:]) / 2
        corners = axes.transScale.inverted().transform(middles.reshape(-1, 2))
    return {"x": corners[..., 0], "y": corners[..., 1], "value": cells}


def _paths(collection: Collection) -> Columns:
    paths: list[Any] = [path.vertices for path in collection.get_paths()]
    if isinstance(collection, ContourSet):
        paths = [piece for level in collection.allsegs for piece in level]
    paths = [path for path in paths if len(path)]
    if not paths:
        return {}
    if all(len(path) == 2 for path in paths):
        segments = np.array(paths)
        for letter, across in zip("yx", np.moveaxis(segments, 2, 0), strict=True):
            if not (np.abs(np.diff(across)) > 0).any():
                return _ranges(segments, letter)
    x, y = np.vstack(paths).T
    numbers = np.repeat(np.arange(1, len(paths) + 1), [len(path) for path in paths])
    return {"x": x, "y": y} | ({"part": numbers} if len(paths) > 1 else {})
