"""From a case study's parameters to its recipe, and from a cascade to the thesis's numbers."""

import math
from dataclasses import replace
from typing import Any

from diapir.gravity.preparation import Prepared
from diapir.networks.levenberg import Settings
from diapir.thesis.cascade import Cascade, published_measures, train_cascade
from diapir.thesis.flank import FeatureRules
from diapir.thesis.model_sets import DENSITY, DEPTH, RADIUS, STEM_TOP
from diapir.thesis.plans import Recipe

SPANS = {"own": None, "zero_to_one": 1, "minus_one_to_one": 2}
FIELD = {
    "shape": "shape",
    "depth": DEPTH,
    "top": DEPTH,
    "cylinder_top": STEM_TOP,
    "radius": RADIUS,
    "density": DENSITY,
}


def with_choices(recipe: Recipe, given: dict[str, Any], length: float) -> Recipe:
    """`recipe` for a profile `length` km long, with the choices among a chapter's parameters."""
    sizes: Any = tuple(given["size_rule"])
    stem, matlab = given["stem_length_km"], given.get("trainer") == "matlab"
    return replace(
        recipe,
        length=round(length, 1),
        restarts=given["restarts"],
        sizes=sizes if recipe.body == "sphere" else recipe.sizes,
        dome_sizes=sizes,
        stem_length=math.inf if stem is None else stem,
        rules=FeatureRules(given["levels_from_peak"], given["area_above_minimum"]),
        noise=given["training_noise"],
        hidden_layers=given.get("hidden_layers", recipe.hidden_layers),
        settings=Settings(wide_start=True, mean_damping=True) if matlab else recipe.settings,
        unseen_geometry=given.get("unseen_geometry", recipe.unseen_geometry),
    )


def one_seed(
    recipe: Recipe, prepared: Prepared, seed: int, mse_scale: str = "own"
) -> dict[str, Any]:
    """Train the whole cascade, and take every number that the thesis reports."""
    return measures(train_cascade(recipe, seed), prepared, mse_scale)


def measures(cascade: Cascade, prepared: Prepared, mse_scale: str = "own") -> dict[str, Any]:
    """Every number that the thesis reports, for a trained cascade and a site's profile."""
    estimate = cascade.read(prepared)
    field = {f"field.{name}": estimate[key] for name, key in FIELD.items() if key in estimate}
    return published_measures(cascade, SPANS[mse_scale]) | field
