"""Measuring text where it stands, and breaking it into lines."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Affine2D, Bbox, BboxBase

from diapir.page.quick import QuickRenderer

UNHINTED: Any = {"text.hinting": "none"}  # text is then as wide in a PNG as in a PDF
_WORD = re.compile(r"(?:(?<!\\)\$.*?(?<!\\)\$|\S)+")  # mathematics stays whole
_QUANTITY = r"(?:\S )?[-−+]?[\d.]+(?: (?:%|k?m|mGal|k?g/c?m³)(?!\w)\S*|(?!\S))"  # like "R 2 km,"
_PHRASE = re.compile(rf"(?:\([^()$]*\)\S*|{_QUANTITY}|{_WORD.pattern})(?: = \S+)?")
_PIECE = re.compile(r".+?(?:[-_/.](?=[A-Za-z])|$)")


class Ruler:
    """Measures a figure whose pixels are points, as `measuring` makes them."""

    def __init__(self) -> None:
        self.renderer = QuickRenderer(1, 1, 72)

    def box(self, text: Text) -> Bbox:
        """The upright box round a text and any frame that it has, without its arrow."""
        if isinstance(text, Annotation):
            text.update_positions(self.renderer)
        if frame := text.get_bbox_patch():
            text.update_bbox_position_size(self.renderer)
            return frame.get_window_extent(self.renderer)
        return Text.get_window_extent(text, self.renderer)

    def extent(self, text: Text, words: str | None = None) -> tuple[float, float]:
        """The length and height of a text, or of other `words` in its type, lying level."""
        level = Text(text=text.get_text() if words is None else words)
        level.set(figure=text.figure, fontproperties=text.get_fontproperties())
        level.set_parse_math(text.get_parse_math())
        box = level.get_window_extent(self.renderer)
        return box.width, box.height

    def wrap(self, text: Text, words: str, room: float) -> bool:
        """Set `text` to `words`, in lines no longer than `room`. False if a word is longer."""
        lines = [line for given in words.split("\n") for line in self._lines(text, given, room)]
        if len(lines) > words.count("\n") + 1:
            run_on = self._lines(text, words.replace("\n", " "), room)
            lines = run_on if len(run_on) < len(lines) - 1 else lines
        text.set_text("\n".join(lines))
        return self.extent(text)[0] <= room

    def _lines(self, text: Text, words: str, room: float) -> list[str]:
        def fits(line: str) -> bool:
            return self.extent(text, line.rstrip())[0] <= room

        if fits(words):
            return [words]
        pieces = []
        for phrase in _PHRASE.findall(words):
            for word in [phrase] if fits(phrase) else _WORD.findall(phrase):
                pieces += [word] if fits(word) or "$" in word else _PIECE.findall(word)
                pieces[-1] += " "
        lines = pieces[:1]
        for piece in pieces[1:]:
            if fits(lines[-1] + piece):
                lines[-1] += piece
            else:
                lines.append(piece)
        return [line.rstrip() for line in lines]

    def collisions(self, texts: Sequence[Text], gap: float = 0.0) -> list[tuple[Text, Text]]:
        """The pairs of texts that overlap, or have less than `gap` between their ends."""
        boxes = np.reshape([self._padded(text, gap).extents for text in texts], (-1, 4))
        before = (boxes[:, None, :2] < boxes[None, :, 2:]).all(axis=2)
        pairs = [(texts[a], texts[b]) for a, b in np.argwhere(np.triu(before & before.T, 1))]
        return [
            (one, other)
            for one, other in pairs
            if not (one.get_rotation() % 90 or other.get_rotation() % 90)
            or self._outline(one).intersects_path(self._outline(other))
        ]

    def _padded(self, text: Text, gap: float) -> Bbox:
        along, across = gap / 2 - 0.1, -0.04 * float(text.get_fontsize())  # lines may just touch
        upright = text.get_rotation() % 180 == 90
        return self.box(text).padded(*((across, along) if upright else (along, across)))

    def _outline(self, text: Text) -> Path:
        length, height = self.extent(text)
        turn = Affine2D().translate(-0.5, -0.5).scale(length, 0.9 * height)
        turn.rotate_deg(text.get_rotation()).translate(*self.box(text).get_points().mean(axis=0))
        return Path.unit_rectangle().transformed(turn)


@contextmanager
def measuring(figure: Figure) -> Iterator[Ruler]:
    """Give the figure a pixel to the point for a while."""
    dpi = figure.dpi
    figure.set_dpi(72)
    try:
        with mpl.rc_context(UNHINTED):
            yield Ruler()
    finally:
        figure.set_dpi(dpi)


def within(inner: BboxBase, outer: BboxBase, slack: float = 0.1) -> bool:
    return bool((np.subtract(inner.extents, outer.extents) * (-1, -1, 1, 1) <= slack).all())
