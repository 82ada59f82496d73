"""The anomalies of thousands of bodies at once, from tables of the exact surface integrals."""

from collections.abc import Callable
from functools import cache

import numpy as np

from diapir.gravity import surfaces
from diapir.units import MGAL, Array, G

_ROWS, _COLUMNS = 64, 256  # cells in depth and in offset


def anomalies(
    shape: str, offset: Array, depth: Array, radius: Array, length: Array, lift: Array | None = None
) -> Array:
    """Gravity in mGal for each kg/m³ of contrast, with a row of `offset` (m) for each body.

    `length` is that of the stem and may be infinite; a shape without a stem ignores it. `lift` is
    each station's height over the level from which `depth` counts. The error is typically a
    ten-thousandth of the peak. The step over the rim of a very flat body is spread over a sixtieth
    of its radius.
    """
    radius, length = radius[:, None], length[:, None]
    depth = depth[:, None] if lift is None else depth[:, None] + lift
    if shape in ("sphere", "horizontal_cylinder"):
        squares = offset**2 + depth**2
        if lift is not None:  # a station in a valley may lie beside the body, or even in it
            squares = np.maximum(squares, radius**2)
        if shape == "sphere":
            return MGAL * G * 4 / 3 * np.pi * radius**3 * depth / (squares * np.sqrt(squares))
        return MGAL * G * 2 * np.pi * radius**2 * depth / squares
    distance = np.abs(offset)
    if shape == "dome":
        total = _look_up(surfaces.cap, distance, np.maximum(depth, 0), radius)
        if (low := depth < 0).any():  # below the crest, the cap changes as a disc at its mean level
            x, z, r = (np.broadcast_to(each, low.shape)[low] for each in (distance, depth, radius))
            seen, at_crest = (_look_up(surfaces.disc, x, abs(d + r / 3), r) for d in (z, 0))
            total[low] *= seen / at_crest
    else:
        total = _look_up(surfaces.disc, distance, np.abs(depth), radius)
    base = np.abs(depth + length + (radius if shape == "dome" else 0))
    ends = np.isfinite(length[:, 0])
    total[ends] -= _look_up(surfaces.disc, distance[ends], base[ends], radius[ends])
    return MGAL * G * total


@cache
def _table(surface: Callable[..., Array]) -> Array:
    """The integral times (x + z + R) / R², which is smooth and bounded over the unit square.

    Rows are even steps of z / (z + R), and columns of x / (x + z + R). Each cell has four numbers:
    the value at its corner, the rise across it and down it, and the twist.
    """
    depth = np.linspace(0, 1, _ROWS + 1).clip(1e-7, 1 - 1e-7)[:, None]
    across = np.linspace(0, 1, _COLUMNS + 1).clip(0, 1 - 1e-7)
    offset, radius = across / (1 - across), 1 - depth
    values = surface(offset, depth, radius) * (offset + 1) / radius**2
    down = np.diff(values, axis=0)
    cells = values[:-1, :-1], np.diff(values[:-1]), down[:, :-1], np.diff(down)
    return np.reshape(cells, (4, -1))


def _look_up(surface: Callable[..., Array], distance: Array, depth: Array, radius: Array) -> Array:
    """Bilinear interpolation, in place: the posterior spends much of its time here."""
    nearness = (_COLUMNS - 1e-9) / (distance + (depth + radius))
    row, column = depth / (depth + radius) * (_ROWS - 1e-9), distance * nearness
    top, left = np.floor(row), np.floor(column)
    row -= top
    column -= left
    cell = (left + top * _COLUMNS).astype(np.intp)
    value, across, down, twist = (part.take(cell, mode="clip") for part in _table(surface))
    across *= column
    value += across
    twist *= column
    down += twist
    down *= row
    value += down
    value *= nearness
    value *= radius**2 / (_COLUMNS - 1e-9)
    return value
