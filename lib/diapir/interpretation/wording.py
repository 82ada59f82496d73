"""What a report says, made from its JSON so that the two cannot disagree."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from diapir.gravity.bodies import SHAPES, RootedBody, spoken

_METHODS = {
    "posterior": "Bayesian posterior",
    "network": "joint network",
    "cascade": "the thesis's cascade",
    "classical": "classical methods",
    "map": "fit to all stations",
}
_CLASSICAL = {
    "half_width": "Half-width rule",
    "least_squares": "Least squares",
    "euler": "Euler's equation",
    "normalised_full_gradient": "Normalised full gradient",
}
_RULED_OUT = 0.01  # the probability below which a shape's depth is not shown
_WORSE_FIT = 1.5  # nor is it if its misfit is this many times the best
_AS_GOOD = 1.1  # and below this many, it is a rival
_SETTLED = 0.9  # the probability from which a shape counts as resolved
_DENSEST = 5000.0  # kg/m³: a trade-off's contrasts beyond this belong to no ordinary rock
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Summary = dict[str, Any]


@dataclass(frozen=True)
class Block:
    """A small table of text, and the sentences to go under it."""

    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Page:
    """A report's words, in the order of reading. Nothing in them is markup."""

    title: str
    verdict: str
    warnings: list[tuple[str, str]]
    blocks: list[Block]


def printable(text: str) -> str:
    """`text` without the control characters by which a name could command a terminal."""
    return "".join(char if char.isprintable() or char == "\u200c" else "?" for char in text)


def title(summary: Summary) -> str:
    """The survey's name, its size and the method."""
    name = printable(summary["file"]) or "Unnamed survey"
    return f"{name} ({summary['stations']:,} points): {_METHODS[summary['method']]}"


def page(summary: Summary) -> Page:
    """The words for `Report.to_dict()`."""
    warnings = [(each["code"], printable(each["message"])) for each in summary["warnings"]]
    if "no_anomaly" in dict(warnings):
        return Page(title(summary), "No anomaly was found.", warnings, [])
    blocks = [make(summary) for make in (_body, _trade_off, _shapes, _classical, _fits)]
    return Page(title(summary), _verdict(summary), warnings, [b for b in blocks if len(b.rows) > 1])


def depths(summary: Summary) -> dict[str, tuple[float, float, float] | None]:
    """The low, middle and high depth in m under each label of the figure's last panel."""

    def point(depth: float | None) -> tuple[float, float, float] | None:
        return None if depth is None else (depth, depth, depth)

    details = summary["details"]
    if "shapes" in summary:
        several = len(summary["shapes"]) > 1
        return {
            spoken(shape) + (f"\n{_percent(each['probability'])}" if several else ""): (
                tuple(each["depth_m"].values()) if each["probability"] >= _RULED_OUT else None
            )
            for shape, each in summary["shapes"].items()
        }
    if "depths_m" in details:
        return {_CLASSICAL[name]: point(depth) for name, depth in details["depths_m"].items()}
    return {spoken(summary["shape"]): point(summary["depth_m"])}


def _number(value: float, digits: int = 3) -> str:
    if value and not 1e-4 <= abs(value) < 1e6:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{mantissa} × 10{str(int(exponent)).translate(_SUPERSCRIPT)}"
    else:
        rounded = float(f"{value:.{digits}g}")
        text = f"{rounded:,.0f}" if abs(rounded) >= 10 ** (digits - 1) else f"{value:#.{digits}g}"
    return text.replace("-", "−")


def _length(metres: float) -> str:
    return f"{_number(metres / 1000)} km" if abs(metres) >= 999.5 else f"{_number(metres)} m"


def _in(unit: str) -> Callable[[float], str]:
    return lambda value: f"{_number(value)} {unit}"


def _range(interval: Any, say: Callable[[float], str]) -> str:
    known = isinstance(interval, dict) and interval["low"] != interval["high"]
    if not known:
        return ""
    low, high = say(interval["low"]), say(interval["high"])
    return f"{low.removesuffix(high[high.rindex(' ') :])} to {high}"  # one unit is said once


def _percent(probability: float) -> str:
    if not _RULED_OUT <= probability <= 1 - _RULED_OUT:
        return "under 1 %" if probability < 0.5 else "over 99 %"
    return f"{100 * probability:.0f} %"


def _verdict(summary: Summary) -> str:
    shape, shapes = summary["shape"], summary.get("shapes", {})
    found = f"{spoken(shape)} with its {SHAPES[shape].depth_to} {_length(summary['depth_m'])} down"
    misfits = [fit["rms_misfit_mgal"] for fit in summary["details"].get("fits", {}).values()]
    if sum(misfit < _AS_GOOD * summary["rms_misfit_mgal"] for misfit in misfits) > 1:
        return f"Several shapes fit about equally well. The preferred one is a {found}."
    if len(shapes) < 2:
        return f"A {found}."
    chance = shapes[shape]["probability"]
    if chance >= _SETTLED:
        return f"A {found} (probability {_percent(chance)})."
    return f"The shape is not resolved. The likeliest, at {_percent(chance)}, is a {found}."


def _body(summary: Summary) -> Block:
    shape, details = summary["shape"], summary["details"]
    intervals = details | {"depth_m": summary.get("shapes", {}).get(shape, {}).get("depth_m")}
    places = 0 if summary["depth_m"] >= 100 else 1 if summary["depth_m"] >= 1 else 3

    def position(metres: float) -> str:
        return f"{metres:,.{places}f} m".replace("-", "−")

    quantities = {
        "depth_m": (f"Depth to the {SHAPES[shape].depth_to}", _length),
        "centre_m": ("Centre, along the profile", position),
        "radius_m": ("Radius", _length),
        "length_m": ("Length of the stem", _length),
        "density_kg_m3": ("Density contrast", _in("kg/m³")),
        "excess_mass_kg": ("Excess mass", _in("kg")),
        "excess_mass_kg_per_m": ("Excess mass per metre", _in("kg/m")),
        "rms_misfit_mgal": ("Misfit (rms)", _in("mGal")),
    }
    if summary["method"] == "map":
        del quantities["centre_m"]
    rows: list[tuple[str, ...]] = [
        (label, say(summary[key]), _range(intervals.get(key), say))
        for key, (label, say) in quantities.items()
        if summary[key] is not None
    ]
    if "map" in summary:
        rows[1:1] = [
            (axis.capitalize(), position(summary["map"][f"{axis}_m"]), "")
            for axis in ("easting", "northing")
        ]
    width = 3 if any(row[2] for row in rows) else 2
    return Block(
        (f"As a {spoken(shape)}", "Estimate", "90 % interval")[:width],
        [row[:width] for row in rows],
        tuple(_remarks(summary)),
    )


def _remarks(summary: Summary) -> Iterator[str]:
    """What the reader must know to take the body's numbers for what they are."""
    details = summary["details"]
    if "shape_outputs" in details:
        yield "The cascade chooses only between sphere and dome, and cannot say how sure it is."
    if "note" in details:
        yield details["note"]
    if summary["radius_m"] is None:
        yield "The data do not tell radius from density: give a density to get a radius."
    if _open_below(summary):
        verb = "may be" if "endless_probability" in details else "is taken as"
        yield f"The stem {verb} endless, so the mass is that of one metre of it."
    if "map" in summary and summary["method"] != "map":
        yield (
            "This rests on one line across the map, and is less sure than it looks where stations "
            "are sparse. For a round anomaly the method 'map', which fits them all, is closer."
        )


def _open_below(summary: Summary) -> bool:
    return issubclass(SHAPES[summary["shape"]], RootedBody) and summary["length_m"] is None


def outline_doubt(summary: Summary) -> str:
    """What the section draws that the data do not hold, if anything."""
    if summary["radius_m"] is None or "note" in summary["details"]:
        return "the size is not determined"
    return "the base is not determined" if _open_below(summary) else ""


def _shapes(summary: Summary) -> Block:
    rows: list[tuple[str, ...]] = []
    ranked = sorted(summary.get("shapes", {}).items(), key=lambda pair: -pair[1]["probability"])
    for shape, each in ranked:
        depth = f"{SHAPES[shape].depth_to} at {_length(each['depth_m']['median'])}"
        likely = each["probability"] >= _RULED_OUT
        said = (depth, _range(each["depth_m"], _length)) if likely else ("ruled out", "")
        rows.append((spoken(shape).capitalize(), _percent(each["probability"]), *said))
    return Block(("Shape", "Probability", "Depth", "90 % interval"), rows)


def _classical(summary: Summary) -> Block:
    depths = summary["details"].get("depths_m", {})
    rows: list[tuple[str, ...]] = [
        (_CLASSICAL[method], "none found" if depth is None else _length(depth))
        for method, depth in depths.items()
    ]
    flat = (summary["radius_m"] or 0) > summary["depth_m"]
    note = (
        "Only least squares fits the body itself. The half-width rule takes it to be thin, and "
        "the other two to be long across the profile."
    )
    wide = "This body is wide and shallow, so those three miss its top and come out far too deep."
    notes = (note, wide) if flat else (note,)
    return Block((f"Method, for a {spoken(summary['shape'])}", "Depth"), rows, notes)


def _fits(summary: Summary) -> Block:
    rows: list[tuple[str, ...]] = []
    for shape, fit in summary["details"].get("fits", {}).items():
        worse = fit["rms_misfit_mgal"] > _WORSE_FIT * summary["rms_misfit_mgal"]
        depth = f"{SHAPES[shape].depth_to} at {_length(fit['depth_m'])}"
        depth += ", at the search's limit" * fit["at_limit"]
        misfit = _in("mGal")(fit["rms_misfit_mgal"])
        rows.append((spoken(shape).capitalize(), misfit, "fits much worse" if worse else depth))
    return Block(("Shape, by least squares", "Misfit (rms)", "Depth"), rows)


def _trade_off(summary: Summary) -> Block:
    pairs = summary["details"].get("trade_off", []) if summary["radius_m"] is None else []
    rows: list[tuple[str, ...]] = [
        (_length(pair["radius_m"]), _in("kg/m³")(pair["density_kg_m3"]))
        for pair in pairs
        if abs(pair["density_kg_m3"]) <= _DENSEST
    ]
    return Block(("Radius", "Density contrast"), rows, ("These pairs fit about equally well.",))
