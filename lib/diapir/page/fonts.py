"""Finding an installed font, and filling its gaps from the fonts that matplotlib ships."""

import difflib
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from matplotlib.font_manager import FontProperties, findfont, findSystemFonts, fontManager, get_font
from matplotlib.text import Text

from diapir.errors import DiapirError

_SPARES = ["DejaVu Sans", "STIXGeneral"]
_GENERIC = ("serif", "sans-serif", "monospace")
_TEX_ENCODED = re.compile(r"cm[a-z]+10")  # matplotlib's own, which would draw m³ as mı
_LOOKALIKES = {
    "arial": ["liberation sans", "nimbus sans"],
    "helvetica": ["nimbus sans", "liberation sans"],
    "times": ["nimbus roman", "liberation serif", "stixgeneral"],
    "times new roman": ["liberation serif", "nimbus roman", "stixgeneral"],
}


def settings(font: str) -> dict[str, Any]:
    """Matplotlib's settings for text and mathematics in the family `font`."""
    family = _installed(font)
    upright = re.sub(r"([-:,])", r"\\\1", family)  # as a fontconfig pattern
    italic = f"{upright}:italic"
    # PDF's type 42 holds TrueType outlines only; OpenType's PostScript ones go in as type 3.
    postscript = findfont(FontProperties(family=[family])).lower().endswith(".otf")
    return {
        "font.family": [family, *_SPARES],
        "mathtext.fontset": "custom",
        "mathtext.rm": upright,
        "mathtext.it": italic,
        "mathtext.cal": italic,
        "pdf.fonttype": 3 if postscript else 42,
    }


def fill_gaps(texts: Iterable[Text]) -> None:
    """Give a spare font to text that needs one: matplotlib borrows none for a line with a $."""
    for text in texts:
        if text.get_text().count("$") > 1:
            known = get_font(findfont(text.get_fontproperties())).get_charmap()
            words = "".join(text.get_text().replace("\n", "").split("$")[::2])
            if any(ord(letter) not in known for letter in words):
                text.set(fontfamily=_SPARES, math_fontfamily="dejavusans")


def _installed(font: str) -> str:
    """The family's name as matplotlib spells it."""
    wanted = str(font).strip().lower()
    if wanted in _GENERIC:
        return get_font(findfont(FontProperties(family=[wanted]))).family_name
    if wanted not in _families():
        # Matplotlib keeps its first list of fonts for good, and so misses any installed since.
        for path in set(findSystemFonts()) - {each.fname for each in fontManager.ttflist}:
            with suppress(OSError, RuntimeError):  # a file that FreeType cannot read or scale
                fontManager.addfont(path)
    families = _families()
    if wanted in families:
        return families[wanted]
    nearest = [name for name in _LOOKALIKES.get(wanted, []) if name in families]
    nearest = nearest or difflib.get_close_matches(wanted, families, 3, cutoff=0)
    names = ", ".join(families[name] for name in nearest)
    raise DiapirError(f"The font {font!r} is not installed. The nearest are: {names}.")


def _families() -> dict[str, str]:
    names = fontManager.get_font_names()
    return {name.lower(): name for name in names if not _TEX_ENCODED.fullmatch(name)}
