"""Salt domes with reservoirs on their flanks: the models of the GRNN paper, and their features.

The paper shows its geometry and densities in figures only, so these are designed afresh.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter1d

from diapir.errors import (
    DiapirError,
    require_choice,
    require_finite,
    require_number,
    require_positive,
)
from diapir.gravity.polygons import Polygon, unit_gravity
from diapir.gravity.profile import Profile
from diapir.gravity.residuals import centred, crossings
from diapir.units import Array

SALT = -100.0  # kg/m³
WIDTH = 3000.0  # m
THICKNESS = 10_000.0  # m from top to base, as in the paper's three printed models
TOPS = (500.0, 6000.0)  # m
STATIONS = np.arange(-30_000, 30_001, 250.0)  # m from the dome's axis
FEATURE_SETS = ("centred", "no_position", "along_profile", "smoothed")
_FEWEST_STATIONS = 20
_SMOOTHING = 1000.0  # m, one standard deviation

# A quarter of the rock is pore space. Brine is a little denser than the water around it.
FLUIDS = {"gas": -200.0, "oil": -50.0, "brine": 30.0}  # kg/m³
KINDS = {"oil and gas": ("gas", "oil"), "oil and brine": ("oil", "brine"), "oil": ("oil",)}
_BED, _DIP = 300.0, 0.25  # each fluid's thickness in m, and the beds' slope away from the salt
_TRAPS = {-1: 1000.0, 1: 2000.0}  # m that the left and the right trap reach out
_CREST = np.array([(np.cos(angle), 1 - np.sin(angle)) for angle in np.linspace(0, np.pi, 7)])


def dome_parts(
    kind: str, top: float, base: float, width: float = WIDTH, density: float = SALT
) -> list[tuple[str, Polygon]]:
    """The named polygons of one model: salt with a rounded crest, and fluids trapped against it."""
    parts = _outlines(kind, top, base, width)
    return [(name, Polygon(outline, FLUIDS.get(name, density))) for name, outline in parts]


def _outlines(kind: str, top: float, base: float, width: float) -> list[tuple[str, Array]]:
    fluids = KINDS[require_choice("kind of reservoir", kind, KINDS)]
    if require_number("top", top) < 0:
        raise DiapirError(f"This dome stands {-top:g} m above the ground. Depth is positive down.")
    half, shoulder = require_positive("width", width) / 2, top + width / 4
    if not require_number("base", base) > shoulder + 2 * _BED:
        raise DiapirError(f"The base must lie below {shoulder + 2 * _BED:g} m, not at {base:g} m.")
    crest = _CREST * [half, width / 4] + [0, top]
    parts = [("salt", np.vstack([crest, [(-half, base), (half, base)]]))]
    for layer, fluid in enumerate(fluids):
        for side, reach in _TRAPS.items():
            inner, outer, roof = side * half, side * (half + reach), shoulder + layer * _BED
            tip = roof + _DIP * reach
            bed = [(inner, roof), (outer, tip), (outer, tip + _BED), (inner, roof + _BED)]
            parts.append((fluid, np.array(bed)))
    return parts


def paper_models() -> pd.DataFrame:
    """The 45 training models: three kinds at 15 even tops, each base 10 km below its top."""
    tops = np.linspace(*TOPS, 15)
    rows = [(kind, top, top + THICKNESS) for kind in KINDS for top in tops]
    return pd.DataFrame(rows, columns=["kind", "top_m", "base_m"])


def random_models(
    count: int, seed: int | np.random.Generator, *, free_base: bool = False, free_salt: bool = False
) -> pd.DataFrame:
    """Models of any kind, with tops anywhere in the paper's range.

    `free_base` puts the base anywhere from 9 to 17 km, whatever the top. `free_salt` lets the
    salt's width and contrast each vary by a third either way.
    """
    rng = np.random.default_rng(seed)
    kinds, tops = rng.choice(list(KINDS), count), rng.uniform(*TOPS, count)
    bases = rng.uniform(9000, 17_000, count) if free_base else tops + THICKNESS
    models = pd.DataFrame({"kind": kinds, "top_m": tops, "base_m": bases})
    if free_salt:
        models[["width_m", "density_kg_m3"]] = rng.uniform(2 / 3, 4 / 3, (count, 2)) * [WIDTH, SALT]
    return models


def anomalies(models: pd.DataFrame, x: ArrayLike = STATIONS, *, fluids: bool = True) -> Array:
    """The gravity in mGal at `x` of a table of models, a row for each, with or without `fluids`."""
    filled = {"width_m": WIDTH, "density_kg_m3": SALT} | dict(models)
    rows = pd.DataFrame(filled)[["kind", "top_m", "base_m", "width_m", "density_kg_m3"]].to_numpy()
    stations, found = require_finite("x", x), []
    for *sizes, density in rows:
        (_, salt), *beds = _outlines(*sizes)
        g = require_number("density", density) * unit_gravity(salt, stations.ravel())
        if fluids:
            outlines = np.array([outline for _, outline in beds])
            g += [FLUIDS[name] for name, _ in beds] @ unit_gravity(outlines, stations.ravel())
        found.append(g.reshape(stations.shape))
    return np.array(found)


def with_noise(g: ArrayLike, percent: ArrayLike, seed: int | np.random.Generator) -> Array:
    """Profiles with white Gaussian noise of `percent` of each one's root mean square."""
    g = np.asarray(g)
    size = np.divide(percent, 100) * np.sqrt(np.mean(g**2, axis=-1))
    return g + size[..., np.newaxis] * np.random.default_rng(seed).standard_normal(g.shape)


def four_features(x: ArrayLike, g: ArrayLike, definition: str = "centred") -> pd.DataFrame:
    """The paper's inputs for gravity lows `g`, a row for each, read straight off the stations.

    They are the size of the peak, the distances at which half and three quarters of it remain,
    and its own position. By the `definition`:

    - "centred": all count from midway between the two half-peak points.
    - "no_position": the same, without the last.
    - "smoothed": the same, from a curve smoothed over a kilometre.
    - "along_profile": places on the x axis, where half and three quarters are lost to the right.
    """
    x, amplitude = np.asarray(x), -np.atleast_2d(g)
    if require_choice("feature set", definition, FEATURE_SETS) == "smoothed":
        amplitude = gaussian_filter1d(amplitude, _SMOOTHING / np.median(np.diff(x)), mode="nearest")
    half, peak = crossings(x, amplitude, 50), x[amplitude.argmax(axis=1)]
    if definition == "along_profile":
        x50, x75 = half[1], crossings(x, amplitude, 25)[1]
    else:
        x50, x75 = np.ptp(half, axis=0) / 2, np.ptp(crossings(x, amplitude, 75), axis=0) / 2
        peak = (peak - half.mean(axis=0)).round(6) + 0.0  # exactly zero over a symmetric body
    table = {"peak_mgal": amplitude.max(axis=1), "x50_m": x50, "x75_m": x75, "x_peak_m": peak}
    return pd.DataFrame(table).iloc[:, : 3 if definition == "no_position" else 4]


def on_stations(profile: Profile) -> tuple[NDArray[np.bool_], Array]:
    """Which of `STATIONS` a residual low covers once it is centred, and its gravity at those."""
    middle = centred(profile, sign=-1)
    covered = (middle.x[0] <= STATIONS) & (middle.x[-1] >= STATIONS)
    if covered.sum() < _FEWEST_STATIONS:
        raise DiapirError(
            f"A profile of {profile.length:g} m is too short for models of domes {WIDTH:g} m wide. "
            "Check the unit of distance; `diapir interpret` works at any scale."
        )
    return covered, np.interp(STATIONS[covered], middle.x, middle.g)


def mors_stand_in(seed: int) -> Profile:
    """One of these domes with its top at the 4.85 km stated for Mors, and 2 % of noise."""
    model = pd.DataFrame({"kind": ["oil"], "top_m": 4850.0, "base_m": 4850 + THICKNESS})
    g = with_noise(anomalies(model)[0], 2, seed)
    return Profile(STATIONS - STATIONS[0], g, "Mors stand-in")
