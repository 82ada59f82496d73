"""The units of length and gravity that a header or an option may name."""

import re
import unicodedata
from dataclasses import dataclass

from diapir.errors import DiapirError

LENGTH = {"m": 1.0, "km": 1e3, "ft": 0.3048}  # in m
GRAVITY = {"mGal": 1.0, "uGal": 1e-3, "gu": 0.1, "nm/s2": 1e-4, "m/s2": 1e5, "Gal": 1e3}  # in mGal

_PER_S2 = r" ?(?:/ ?s(?:ec)?\^?2|[ ._]?s\^?-2|_s_?2)"
_SPELLINGS = {  # tried in order, so that the m of m/s2 is not taken for a length
    "uGal": r"(?:micro|u|μ|mu)[ _-]?gals?|میکرو ?گال|мкгал",
    "mGal": r"(?:milli|m)[ _-]?gals?|mgl|میلی ?گال|мгал",
    "gu": rf"g\.? ?u\.?|gravity[ _]units?|[uμ]m{_PER_S2}",
    "nm/s2": rf"nm{_PER_S2}",
    "m/s2": rf"m{_PER_S2}",
    "Gal": r"gals?",
    "km": r"kms?|kilomet(?:er|re)s?|کیلو ?متر|км",
    "ft": r"ft|feet|foot|usft|ftus",
    "m": r"m|met(?:er|re)s?|متر|м",
}
_FOREIGN = r"[cmd]m|mi|miles?|yds?|yards?|inch(?:es)?|deg(?:rees?)?|°|nt|eotvos|\S*gals?"
_LETTER = r"[^\W\d_]|[?\ufffd]"  # a lost µ leaves one of the last two behind
_FACTOR = re.compile(r"10 ?(?:\^|\*\*|-\d)|\de-?\d|[(\[] ?[x×*]? ?[\d.]+ ?[^\d.)\]]|[x×*] ?10")


@dataclass(frozen=True)
class Label:
    """A column's name taken apart: its `words`, and its `unit` if it names a known one.

    `puzzling` says that it names another unit, several, or a multiple of one.
    """

    words: tuple[str, ...]
    unit: str | None
    puzzling: bool


def read_label(name: str) -> Label:
    """Take a column's name apart.

    >>> read_label("Bouguer anomaly [µGal]")
    Label(words=('bouguer', 'anomaly'), unit='uGal', puzzling=False)
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name[:200]))
    text = text.casefold().replace("ي", "ی").replace("ك", "ک").replace("−", "-")
    text = re.sub(r"\b(x|dist|distance|offset|g|grav|gravity)(km|[mμu]gal)\b", r"\1 \2", text)
    scaled, units = bool(_FACTOR.search(text)), []
    lost_prefix = bool(re.search(r"(?:[^\x00-\x7fμ]|\?) ?gal", text))
    for unit, spelling in _SPELLINGS.items():
        text, count = re.subn(_whole(spelling), " ", text)
        units += [unit] * bool(count)
    foreign = not units and bool(re.search(_whole(_FOREIGN), text))
    puzzling = foreign or lost_prefix or len(units) > 1 or (scaled and bool(units))
    return Label(tuple(re.findall(r"[^\W\d_]+|\d+", text)), units[0] if units else None, puzzling)


def _whole(pattern: str) -> str:
    return rf"(?<!{_LETTER})(?:{pattern})(?!{_LETTER})"


def require_unit(option: str, given: object, units: dict[str, float]) -> str:
    """The usual spelling of the unit `given`, which must be one of `units`."""
    label = read_label(str(given))
    if label.unit not in units or label.words or label.puzzling:
        raise DiapirError(f"Unknown {option} {given!r}. Choose from: {', '.join(units)}.")
    return label.unit
