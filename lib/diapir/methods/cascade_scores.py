"""Scoring a cascade: the thesis's way, with true depth and radius as inputs, and chained."""

import pandas as pd

from diapir.methods.cascade import Cascade, Stage, shape_names
from diapir.methods.model_sets import PARAMETERS, among
from diapir.methods.recipes import STAGES, Recipe
from diapir.networks.training import correlation


def printed_table(recipe: Recipe, name: str, stage: Stage) -> pd.DataFrame:
    """The thesis's printed test models for one network, with its estimates beside ours."""
    printed = recipe.printed(name)
    ours = stage.predict(recipe.measure(printed))
    table = printed[PARAMETERS].copy()
    for target in stage.targets:
        table[f"thesis_{target}"] = printed[target if name == "shape" else f"estimated_{target}"]
        table[f"our_{target}"] = ours[target].round(4) + 0.0
    return table.assign(our_shape=shape_names(ours)) if name == "shape" else table.iloc[:, 1:]


def compare(cascade: Cascade, name: str, models: pd.DataFrame) -> pd.DataFrame:
    """One network's target for measured `models`: the truth, and its estimate both ways."""
    stage = cascade.stages[name]
    target = stage.targets[0]
    estimates = {"true inputs": stage.predict(models), "chained": cascade.predict(models)}
    return pd.DataFrame({"true": models[target]} | {way: t[target] for way, t in estimates.items()})


def _untrained(cascade: Cascade, name: str) -> pd.DataFrame:
    """A network's test models that no earlier one trained on; failing those, the printed ones."""
    models = cascade.stages[name].rows("test")
    for earlier in STAGES[1 : STAGES.index(name)]:
        for split in ("training", "validation"):
            models = models[~among(models, cascade.stages[earlier].rows(split))]
    return models if len(models) else cascade.recipe.measure(cascade.recipe.printed(name))


def chained_scores(cascade: Cascade) -> pd.DataFrame:
    """R and the mean absolute error of the last three networks on test models, both ways."""
    rows = {}
    for name in STAGES[1:]:
        table = compare(cascade, name, _untrained(cascade, name))
        row: dict[str, float] = {"models": len(table)}
        for way in ("true inputs", "chained"):
            row[f"R, {way}"] = correlation(table[way], table["true"])
            row[f"mean error, {way}"] = (table[way] - table["true"]).abs().mean()
        rows[cascade.stages[name].targets[0]] = row
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("target")


def published_measures(cascade: Cascade) -> dict[str, float]:
    """Every measure that the thesis reports, named as in the claims: "depth.mse" and so on."""
    measures: dict[str, float] = {}
    for name, stage in cascade.stages.items():
        table, target = printed_table(cascade.recipe, name, stage), stage.targets[0]
        if name == "shape":
            score = (table["shape"] == table["our_shape"]).sum()
        else:
            score = (table[f"our_{target}"] - table[target]).abs().mean()
        measures |= {
            f"{name}.table": float(score),
            f"{name}.mse": stage.training.mse("validation"),
            f"{name}.r": stage.training.r("all"),
            f"{name}.r_train": stage.training.r("training"),
            f"{name}.r_validation": stage.training.r("validation"),
            f"{name}.r_test": stage.training.r("test"),
        }
    return measures
