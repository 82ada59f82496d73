"""Each chapter's answers to its claims as a function of its parameters, without the figures.

A trial gives what the notebook gives for the same parameters, in a small part of the time. It
returns each claim's values, one for each seed. A claim that `wanted` rejects may be left out, and
so is one that rests on a stand-in or on the reader's own profile.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from diapir import anticlines, field, forced, gravity, grnn, mt, networks, thesis
from diapir.errors import DiapirError, DiapirWarning
from diapir.shipped import published
from diapir.units import KM
from diapir.workbook.cascade_runs import measures, with_choices

if TYPE_CHECKING:
    from diapir.thesis.recipes import Recipe

Given = dict[str, Any]
Wanted = Callable[[str], bool]
Values = dict[str, Any]


def _draws(given: Given, count: str = "seeds") -> range:
    return range(given["seed"], given["seed"] + given[count])


@lru_cache(maxsize=64)
def _cascade(recipe: "Recipe", seed: int) -> Any:
    return thesis.train_cascade(recipe, seed)


def _case_study(recipe: "Recipe", survey: Any, length: float, given: Given) -> Values:
    recipe, prepared = with_choices(recipe, given, length), gravity.prepare(survey, given["trend"])
    runs = [measures(_cascade(recipe, s), prepared, given["mse_scale"]) for s in _draws(given)]
    return dict(pd.DataFrame(runs).add_prefix(f"{recipe.name.lower()}."))


def _humble(given: Given, wanted: Wanted) -> Values:
    length = given["profile_length_km"]
    line = field.load(field.HUMBLE).profile(length * KM, given["profile_azimuth"])
    return _case_study(thesis.HUMBLE_SETS[given["model_set"]], line, length, given)


def _hormoz(given: Given, wanted: Wanted) -> Values:
    length = given["stand_in_length_km"]
    stations = np.linspace(-0.5, 0.5, round(2 * length) + 1) * length * KM
    line = gravity.synthetic_profile(gravity.Dome(3800, 2000, -580), stations)
    values = _case_study(thesis.HORMOZ, line, length, given)
    return {claim: runs for claim, runs in values.items() if ".field." not in claim}


def _forced(given: Given, wanted: Wanted) -> Values:
    choices = {name: given[name] for name in ("threshold", "freeze", "pattern_epochs")}
    examples, where, values = forced.examples, given["bad_readings"], {}
    for name, example in examples.EXAMPLES.items():
        lines = [example.profile(given["spacing_m"])]
        if name == "noisy":
            draws = _draws(given)[: 1 if where == "ends" else None]
            lines = [examples.spoil_two_readings(lines[0], draw, where) for draw in draws]
        ground = example.grid, examples.CONTRAST
        found = (forced.forced_network(p, *ground, rounds=example.rounds, **choices) for p in lines)
        wrong = [forced.wrong_cells(s.rounds[-1].kept, example.density) for s in found]
        values[f"forced.{name}.wrong_cells"] = wrong
    return values


def _anticlines(given: Given, wanted: Wanted) -> Values:
    x, sets = np.arange(-600, 601, 4.0), [anticlines.paper_models(s) for s in ("train", "test")]
    known, asked = (
        anticlines.ten_features(x, anticlines.anomalies(models, x, outline=given["outline"]))
        for models in sets
    )
    tops, truth = (models["top_m"] for models in sets)
    ranking = anticlines.rank_features(known, tops, scaling=given["scaling"])
    choices = {"probabilities": given["probabilities"], "scale": given["scaling"] != "none"}
    draws = _draws(given)[: None if given["probabilities"] == "platt" else 1]

    def errors(pair: list[int]) -> Any:
        fitted = (anticlines.depth_classifier(known[pair], tops, s, **choices) for s in draws)
        return np.array([networks.percent_errors(f.predict(asked), truth) for f in fitted])

    best, worst = map(errors, ranking["columns"].iloc[[0, -1]])
    return {
        "svc.best_pair": ranking.index[0],
        "svc.worst_pair": ranking.index[-1],
        "svc.best_pair.mean_error": best.mean(axis=1),
        "svc.best_pair.max_error": best.max(axis=1),
        "svc.error_ratio": worst.mean(axis=1) / best.mean(axis=1),
    }


@lru_cache(maxsize=2)
def _paper_domes(fluids: bool) -> Any:
    return grnn.anomalies(grnn.reservoirs.paper_models(), fluids=fluids)


@lru_cache(maxsize=2)
def grnn_test(seed: int, count: int, test_on: str, fluids: bool) -> tuple[pd.DataFrame, dict]:
    """`count` domes, "new" or drawn from "training", and their gravity by per cent of noise."""
    rng = np.random.default_rng(seed)
    if test_on == "new":
        domes = grnn.reservoirs.random_models(count, rng)
        exact = grnn.anomalies(domes, fluids=fluids)
    else:
        known = grnn.reservoirs.paper_models()
        rows = rng.integers(len(known), size=count)
        domes, exact = known.iloc[rows].reset_index(drop=True), _paper_domes(fluids)[rows]
    return domes, {percent: grnn.with_noise(exact, percent, rng) for percent in (0, 5, 10)}


def _grnn(given: Given, wanted: Wanted) -> Values:
    def features(g: Any, x: Any = grnn.STATIONS) -> pd.DataFrame:
        return grnn.four_features(x, g, given["feature_set"])

    domes, exact = grnn.reservoirs.paper_models(), _paper_domes(given["with_reservoirs"])
    known, tops, spreads = features(exact), domes["top_m"], np.geomspace(0.01, 1, 41)
    if given["spread_by"] == "training":
        errors = [
            np.sum((grnn.GRNN(s).fit(known, tops).predict(known) - tops) ** 2) for s in spreads
        ]
    else:
        errors = grnn.GRNN(given["spread"]).fit(known, tops).leave_one_out_error(spreads)
    values: Values = {"grnn.spread": spreads[np.argmin(errors)]}
    if wanted("grnn.error_5pct"):
        count, target = given["seeds"] * given["test_models"], f"{given['target']}_m"
        test, noisy = grnn_test(given["seed"], count, given["test_on"], given["with_reservoirs"])
        network = grnn.GRNN(given["spread"]).fit(known, domes[target])
        for percent in (5, 10):
            missed = networks.percent_errors(
                network.predict(features(noisy[percent])), test[target]
            )
            values[f"grnn.error_{percent}pct"] = missed.reshape(given["seeds"], -1).mean(axis=1)
    if wanted("grnn.field.depth") and given["profile"] is None:
        area, noise = field.load(field.MORS), 100 * given["training_noise"]
        line = area.profile(given["profile_length_km"] * KM, given["profile_azimuth"])
        with suppress(DiapirError):  # a line on which the features cannot be read gives no answer
            low = field.site_low(line, 1 if given["trend"] is None else given["trend"])
            low = grnn.reservoirs.centred(low, -1)
            seen = (grnn.with_noise(exact, noise, s) for s in _draws(given)[: None if noise else 1])
            fitted = (grnn.GRNN(given["spread"]).fit(features(g), tops) for g in seen)
            values["grnn.field.depth"] = [f.predict(features(low.g, low.x))[0] / KM for f in fitted]
    return values


@lru_cache(maxsize=32)
def _mt_network(training_set: Any, seed: int, count: int | None, wide_start: bool) -> Any:
    pool, test = mt.load_training_set(training_set).hold_out()
    return mt.paper_network(pool, test, seed, count, wide_start=wide_start).network


def _magnetotellurics(given: Given, wanted: Wanted) -> Values:
    path, basis, wide = given["training_set"], given["noise_on"], given["trainer"] == "matlab"
    pool, test = mt.load_training_set(path).hold_out()
    example = published("mt_tables_2-5")["example_true"].to_numpy(float)
    example_data, values = mt.models.simulate(example), dict[str, list[float]]()

    def score(claim: str, network: Any, data: Any) -> None:
        found = network.predict(mt.flatten(data))
        if claim.startswith("example"):
            error = networks.percent_errors(found, example).mean()
        else:
            error = mt.models.rms(found, test.models, pool.models)
        values.setdefault(f"mt.{claim}", []).append(error)

    for count in (124, 155, 185) if wanted("mt.rms_124") else ():
        for s in _draws(given):
            score(f"rms_{count}", _mt_network(path, s, count, wide), test.data)
    for s in _draws(given, "slow_seeds"):
        network = _mt_network(path, s, None, wide)
        score("rms_498", network, test.data)
        score("example.error", network, example_data)
        for percent in (3, 5, 10):
            level = percent / 100
            if given["noise_in_training"]:
                network = mt.network_on_noise(pool, test, s, level, basis, wide)
            score(
                f"rms_noise_{percent}pct", network, mt.paper_noise(test.data, level, s, pool, basis)
            )
            if percent == 5:
                score(
                    "example.error_5pct",
                    network,
                    mt.paper_noise(example_data, level, s, pool, basis),
                )
    return values


_CASCADE = (
    "profile trend restarts size_rule stem_length_km levels_from_peak area_above_minimum "
    "training_noise hidden_layers trainer mse_scale unseen_geometry"
)
_LINE = "profile_length_km profile_azimuth"
# For each chapter, its trial and the parameters besides `seed` and `seeds` that bear on its claims.
_TRIALS: dict[str, tuple[Callable[[Given, Wanted], Values], str]] = {
    "04_humble": (_humble, f"{_CASCADE} {_LINE} model_set"),
    "05_hormoz": (_hormoz, f"{_CASCADE} stand_in_length_km"),
    "09_forced_network": (_forced, "threshold spacing_m freeze pattern_epochs bad_readings"),
    "10_feature_selection": (_anticlines, "outline scaling probabilities"),
    "11_grnn": (
        _grnn,
        f"spread test_models feature_set target with_reservoirs test_on spread_by profile {_LINE} "
        "trend training_noise",
    ),
    "12_magnetotellurics": (
        _magnetotellurics,
        "slow_seeds training_set noise_on noise_in_training trainer",
    ),
}


def bearing(chapter: str, parameters: Given) -> Given:
    """Those of a chapter's `parameters` that bear on its claims. A trial sees no others."""
    return {name: parameters[name] for name in ["seed", "seeds", *_TRIALS[chapter][1].split()]}


def run_trial(chapter: str, parameters: Given, wanted: Wanted = lambda claim: True) -> Values:
    """The values of a chapter's `wanted` claims, for these parameters."""
    claims = set(published("claims")["id"])
    with warnings.catch_warnings(action="ignore", category=DiapirWarning):
        values = _TRIALS[chapter][0](bearing(chapter, parameters), wanted)
    return {claim: runs for claim, runs in values.items() if claim in claims and wanted(claim)}
