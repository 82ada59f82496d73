"""Keeping apart the survey lines that share a file, so that two are never averaged into one."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from diapir.errors import DiapirError
from diapir.gravity.profile import MIN_STATIONS
from diapir.io.headers import role_of
from diapir.io.tables import Table

_APART = 0.05  # the rms difference, over the range of the values, from which two passes disagree


def line_labels(table: Table, used: list[int]) -> NDArray[np.str_]:
    """The survey line of each row. A column that differs in most rows numbers something else."""
    for i, name in enumerate(table.names):
        cells = table.columns[i]
        if i not in used and role_of(name) == "line" and 2 * len(set(cells)) <= len(cells):
            labels, last = [], ""
            for cell in cells:  # a spreadsheet may name each line only in its first row
                last = cell.removeprefix("Line ") or last
                labels.append(last[:40])
            return np.array(labels)
    return np.full(len(table.lines), "")


def require_one_line(name: str, x: NDArray, g: NDArray, lines: NDArray) -> None:
    """Refuse rows that go over the same distances again and find another anomaly there.

    A second pass that differs by noise or by a base level is a repeat, and is let through.
    """
    turns = np.flatnonzero(np.diff(np.diff(x) > 0)) + 2
    ends = np.r_[0, turns, len(x)]
    passes = [slice(ends[i], ends[i + 1]) for i in np.flatnonzero(np.diff(ends) >= MIN_STATIONS)]
    for first, second in pairwise(passes):
        order = x[first].argsort()
        shared = (x[second] >= x[first].min()) & (x[second] <= x[first].max())
        if len(np.unique(x[second][shared])) < MIN_STATIONS:
            continue
        gap = g[second][shared] - np.interp(x[second][shared], x[first][order], g[first][order])
        noise = np.diff(gap).std() / np.sqrt(2)
        if gap.std() > max(_APART * np.ptp(g), 1.7 * noise):
            raise DiapirError(
                f"{name} seems to hold several profiles: near line {lines[first.stop]} the "
                "distances start again, with other values. Add a column named 'line' and choose "
                "one with --line; or, if they are repeats to be averaged, sort them by distance."
            )
