"""A body's dimensions, drawn on its section."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diapir.gravity.bodies import Body, Dome, RootedBody, spoken
from diapir.gravity.constants import KM
from diapir.plots import style
from diapir.plots.bodies import draw_body, draw_ground, section_floor

Point = tuple[float, float]


def _measure(axes: Axes, start: Point, end: Point, label: str, shift: Point) -> None:
    arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0, "color": style.INK, "lw": 0.9}
    axes.annotate("", end, start, arrowprops=arrow, annotation_clip=False)
    middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    axes.annotate(label, middle, shift, textcoords="offset points", ha="center", va="center")


def geometry(body: Body) -> Figure:
    """The depth, the radius, and the offset and distance of a station."""
    figure, axes = style.figure()
    floor = section_floor(body)
    draw_ground(axes, (-0.7 * floor, floor), floor)
    draw_body(axes, body, floor)
    z, radius, station = body.depth / KM, body.radius / KM, 0.75 * floor / KM
    widest = body.stem_top / KM if isinstance(body, Dome) else z
    _measure(axes, (0, 0), (0, z), "$z_1$" if isinstance(body, Dome) else "$z$", (-9, 10))
    lowered = widest + (radius / 2 if body.shape == "vertical_cylinder" else 0)
    _measure(axes, (0, lowered), (-radius, lowered), "$R$", (0, -9))
    _measure(axes, (0, 0.03 * station), (station, 0.03 * station), "$x$", (0, -8))
    if isinstance(body, Dome):
        axes.plot([-1.4 * radius, radius], [widest, widest], ":", color=style.INK, linewidth=0.8)
        _measure(axes, (-1.4 * radius, 0), (-1.4 * radius, widest), "$z_2$", (-9, 0))
    else:
        axes.plot([0, station], [z, 0], "--", color=style.INK, linewidth=0.8)
        axes.annotate("$r$", (station / 2, z / 2), (5, -9), textcoords="offset points")
    axes.plot(station, 0, marker=7, color=style.RED, markersize=8, clip_on=False)
    axes.annotate("station", (station, 0), (0, 10), textcoords="offset points", ha="center")
    if isinstance(body, RootedBody):
        axes.text(0, 0.97 * floor / KM, "no bottom", ha="center", fontsize="small")
    axes.set_title(spoken(body.shape).capitalize())
    return figure
