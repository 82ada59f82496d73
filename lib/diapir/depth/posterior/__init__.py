"""The Bayesian answer for the four shapes: how probable each is, and how deep. No TensorFlow."""

import numpy as np

from diapir.depth.estimate import Estimate, require_density
from diapir.depth.posterior.likelihood import Likelihood
from diapir.depth.posterior.noise import along_line, over_area
from diapir.depth.posterior.prior import Prior, Space
from diapir.depth.posterior.sampler import Sample, sample
from diapir.depth.posterior.stations import Cells, Layout, patches, runs
from diapir.depth.posterior.summary import summarise, typical_fit
from diapir.depth.structure import SMOOTH, Bump, correlation_span, strongest_bump, without
from diapir.errors import DiapirError, require_choice, require_whole
from diapir.gravity.bodies import SHAPES
from diapir.gravity.maps import GravityMap
from diapir.gravity.profile import Profile
from diapir.gravity.search import Focus, find_anomalies
from diapir.units import Array

__all__ = ["Prior", "estimate"]

_ROUGH, _ENOUGH = 30, 1000  # effective draws for each shape
_SIZED_PRIOR = Prior(radius_ratio=(0.01, 100))  # a known density tells thin from thinner


def estimate(
    profile: Profile | GravityMap,
    shape: str | None = None,
    *,
    trend: int = 1,
    density: float | None = None,
    prior: Prior | None = None,
    seed: int = 0,
    focus: Focus | None = None,
    draws: int = _ENOUGH,
) -> Estimate:
    """Weigh every body that the `prior` allows against the stations of a profile or a map.

    `shape` settles the shape; otherwise the most probable is described. `trend` is the degree of
    the regional, fitted along with the body. `density` is the contrast in kg/m³, if it is known.
    The intervals hold if one simple body is the cause: `diagnostics.diagnose` says when not.
    Every station counts here: `interpret` first sets bad ones aside, and gives the `focus` among
    several anomalies. `draws` is the number of effective draws for each shape.

    `details` holds intervals (`low`, `median`, `high`), or None where the data give none, for
    `centre_m`, `excess_mass_kg`, `excess_mass_kg_per_m` (of a horizontal axis or an endless stem),
    `radius_m`, `density_kg_m3` and `length_m`; `trade_off`, pairs of `radius_m` and
    `density_kg_m3` that fit alike; `endless_probability`; `independent_values`, the number of
    means that the stations were reduced to; and `error_correlation` between neighbouring ones.
    `finite_mass_kg` is over the bodies of any shape that end, which have `finite_probability`.
    A map adds `easting_m` and `northing_m`, and a horizontal cylinder's `strike_deg`.

    >>> from diapir import Sphere
    >>> x = np.linspace(-5000, 5000, 41)
    >>> found = estimate(Profile(x, Sphere(1200, 400, -300).gravity(x)))
    >>> found.shape, round(found.depth, -1), found.radius
    ('sphere', 1200.0, None)
    """
    _check(profile, trend, prior, seed)
    if isinstance(profile, GravityMap) and focus is None:
        focus = Focus(find_anomalies(profile, trend).bells[0], [], False)
        profile = profile.about(focus.bell)
    if density is not None:
        line = profile if isinstance(profile, Profile) else profile.principal_profile()
        density = require_density(density, focus.bell if focus and focus.confined else line, trend)
    prior = prior or (Prior() if density is None else _SIZED_PRIOR)
    names = prior.shapes if shape is None else [require_choice("shape", shape, SHAPES)]
    layout = Layout(profile, trend, focus)
    x = layout.places[:, 0]

    # The draws follow the data, so that walking a line the other way gives the same answer.
    mirrored = isinstance(profile, Profile) and (x - (x[0] + x[-1]) / 2) @ layout.relief**2 > 0
    spaces = [Space(name, prior, layout, density is not None, mirrored) for name in names]
    turn = -1 if mirrored else 1
    if focus and (focus.confined or isinstance(profile, GravityMap)):
        guess = Bump(layout.local(focus.bell.centre)[0], focus.bell.widths[0])
    else:
        bump = strongest_bump(turn * x[::turn], profile.g[::turn], layout.columns[::turn])
        guess = Bump(turn * bump.centre, bump.width)

    def explore(likelihood: Likelihood, enough: int) -> dict[Space, Sample]:
        return {space: _explore(likelihood, space, guess, seed, enough) for space in spaces}

    def on_line(span: float) -> Likelihood:
        extra = layout.columns.shape[1] - trend - 1
        run = runs(turn * x[::turn], Bump(turn * guess.centre, guess.width), span, extra)[::turn]
        cells = Cells(layout, np.abs(run - run[0]))
        noise = along_line(cells.weights, 1.0 if span >= SMOOTH else prior.correlated)
        return Likelihood(layout, cells, noise, density)

    if focus and isinstance(profile, GravityMap):
        cells = Cells(layout, patches((layout.places - [guess.centre, 0]) / focus.bell.widths))
        noise = over_area(cells.weights, prior.correlated, cells.places, guess.width)
        likelihood = Likelihood(layout, cells, noise, density)
    else:
        # Smooth errors mean that the detail between the real stations is an interpolator's, not
        # data. If the plain bump leaves any, a rough fit shows how much is the bump's fault.
        likelihood = on_line(1.0)
        beyond_bump = without(np.column_stack([layout.columns, guess(x)]), layout.relief)
        if prior.correlated and correlation_span(beyond_bump, layout.floor) >= SMOOTH:
            rough = max(explore(likelihood, _ROUGH).items(), key=lambda pair: pair[1].log_evidence)
            residual = (profile.g - typical_fit(likelihood, *rough).fitted) / profile.spread
            likelihood = on_line(correlation_span(residual, layout.floor))
    return summarise(likelihood, explore(likelihood, draws), np.random.default_rng(seed))


def _explore(likelihood: Likelihood, space: Space, bump: Bump, seed: int, enough: int) -> Sample:
    def log_posterior(points: Array) -> Array:
        return likelihood(space.shape, space.bodies(points)) + space.log_density(points)

    rng = np.random.default_rng([seed, list(SHAPES).index(space.shape)])
    return sample(log_posterior, space.around(bump.centre, bump.width, 300, rng), rng, enough)


def _check(survey: Profile | GravityMap, trend: int, prior: Prior | None, seed: int) -> None:
    if not isinstance(survey, Profile | GravityMap):
        raise DiapirError("The posterior needs a Profile: make one with diapir.Profile(x, g).")
    if not isinstance(prior, Prior | None):
        raise DiapirError(f"prior must be a Prior, such as Prior(depth=(10, 500)), not {prior!r}.")
    require_whole("seed", seed)
    require_whole("trend", trend, 0, 3)
    needed = trend + 6 if isinstance(survey, Profile) else (trend + 1) * (trend + 2) // 2 + 4
    if len(survey.g) < needed:
        raise DiapirError(
            f"A body and a trend of degree {trend} need at least {needed} stations, and there "
            f"are {len(survey.g)}. Lower the trend's degree."
        )
