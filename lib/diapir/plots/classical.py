"""The classical methods at work, each under the profile it was given. `unit` is "m" or "km"."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from diapir.gravity.profile import Profile
from diapir.io.units import LENGTH
from diapir.methods.classical import EulerSolutions, FullGradient
from diapir.plots import bodies, style

_DASHES = ("--", ":", "-.")


def _profile_over_section(profile: Profile, floor: float, unit: str) -> tuple[Figure, Any, Any]:
    figure, (above, below) = bodies.profile_and_section(profile.x[[0, -1]], floor, unit)
    above.plot(profile.x / LENGTH[unit], profile.g, ".-", color=style.INK, linewidth=0.6)
    return figure, above, below


def _draw_depths(axes: Any, depths: Mapping[str, float], unit: str, colour: str) -> None:
    for index, (label, depth) in enumerate(depths.items()):
        dashes = _DASHES[index % len(_DASHES)]
        axes.axhline(depth / LENGTH[unit], color=colour, linestyle=dashes, lw=1.1, label=label)


def euler_solutions(
    profile: Profile,
    solutions: Mapping[str, EulerSolutions],
    depths: Mapping[str, float] | None = None,
    unit: str = "km",
) -> Figure:
    """Labelled sets of Euler solutions in section, with other `depths` (m) to compare."""
    deepest = [*(found.z.max() for found in solutions.values()), *(depths or {}).values()]
    floor = max(1.25 * max(deepest), profile.length / 6)
    figure, _, below = _profile_over_section(profile, floor, unit)
    for index, (label, found) in enumerate(solutions.items()):
        x, z = found.x / LENGTH[unit], found.z / LENGTH[unit]
        below.plot(x, z, "osD^"[index % 4], fillstyle="none", label=label)
    _draw_depths(below, depths or {}, unit, style.INK)
    style.legend_below(figure, below, 3)
    return figure


def full_gradient_section(
    profile: Profile,
    section: FullGradient,
    depths: Mapping[str, float] | None = None,
    unit: str = "km",
) -> Figure:
    """The normalised full gradient and its maximum, with other `depths` (m) to compare."""
    metres = LENGTH[unit]
    figure, above, below = _profile_over_section(profile, section.z[-1], unit)
    levels = np.linspace(0, section.values.max(), 13)
    filled = below.contourf(
        section.x / metres, section.z / metres, section.values, levels, cmap="YlGnBu"
    )
    label = f"maximum, {section.harmonics} harmonics"
    peak = section.centre / metres, section.depth / metres
    below.plot(*peak, "o", color="white", markeredgecolor=style.INK, label=label)
    _draw_depths(below, depths or {}, unit, style.RED)
    figure.colorbar(
        filled, ax=[above, below], label="Normalised full gradient (no unit)", format="%.1f"
    )
    style.legend_below(figure, below, 2)
    return figure
