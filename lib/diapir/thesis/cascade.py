"""The thesis's four networks: shape, then depth, then radius given depth, then density.

They are scored in two ways: the thesis's, with true depth and radius as inputs, and chained.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from diapir.errors import DiapirError, DiapirWarning
from diapir.gravity.bodies import Body, spoken
from diapir.gravity.preparation import Prepared
from diapir.networks.training import correlation
from diapir.thesis.model_sets import DENSITY, DEPTH, PARAMETERS, among, geometries
from diapir.thesis.plans import Recipe
from diapir.thesis.stages import Stage, require_recipe, train_stage

_SLACK = 0.02  # how far, as a fraction of a limit, a value may pass it before that is reported


def shape_names(outputs: pd.DataFrame, shapes: Sequence[str] = ("dome", "sphere")) -> pd.Series:
    """Read the shape network's outputs a1, a2 and so on: the largest names one of `shapes`."""
    codes = outputs[[f"a{number + 1}" for number in range(len(shapes))]].to_numpy()
    return pd.Series(np.array(shapes)[codes.argmax(axis=1)], outputs.index)


@dataclass(frozen=True, eq=False)
class Cascade:
    """The trained networks of one recipe, as `train_cascade` returns them.

    Parameters
    ----------
    recipe : Recipe
        How a profile is measured for them.
    stages : dict of Stage
        By name, in the order in which they run. "shape" may be left out.
    """

    recipe: Recipe
    stages: dict[str, Stage]

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """Chain the networks as in the field: each reads the estimates of those before it.

        Only the features in `table` are read. Densities have the sign of the training models'.
        """
        result = table.filter(self.recipe.measured)
        for stage in self.stages.values():
            result = result.join(stage.predict(result))
        chosen = "shape" in self.stages
        return result.assign(
            shape=shape_names(result, self.recipe.shapes) if chosen else self.recipe.body
        )

    def read(self, prepared: Prepared) -> pd.Series:
        """The features and estimates of one prepared profile, a high or a low."""
        if not isinstance(prepared, Prepared):
            raise DiapirError("Prepare the profile first: cascade.read(gravity.prepare(profile)).")
        row = self.predict(self.recipe.measure_prepared(prepared)).iloc[0].copy()
        if DENSITY in row:
            row[DENSITY] *= prepared.sign * self._sign
        return row

    def strays(self, row: pd.Series) -> dict[str, tuple[float, float]]:
        """The values in `row` that lie outside a network's training range, each with that range."""
        found: dict[str, tuple[float, float]] = {}
        for stage in (stage for name, stage in self.stages.items() if name != "shape"):
            for name in stage.examples[stage.inputs + stage.targets].select_dtypes("number"):
                low, high = stage.examples[name].min(), stage.examples[name].max()
                value = row[name]
                if name == DENSITY and "density" in self.stages:
                    value = abs(value) * self._sign
                if not low - _SLACK * abs(low) <= value <= high + _SLACK * abs(high):
                    found.setdefault(name, (low, high))
        return found

    def doubts(self, row: pd.Series) -> list[str]:
        """A sentence for each reason not to trust the estimates in `row`."""
        doubts = [
            f"{name} = {row[name]:.3g} is outside the training range, {low:.3g} to {high:.3g}."
            for name, (low, high) in self.strays(row).items()
        ]
        if row["shape"] != self.recipe.body:
            known = f"the others were trained on {spoken(self.recipe.body)}s only"
            doubts.append(f"The shape network says {spoken(row['shape'])}, but {known}.")
        return doubts

    def body(self, row: pd.Series) -> Any:
        """The body that the estimates in `row` describe, of the shape that the recipe knows."""
        try:
            return self.recipe.make_body({**row, "shape": self.recipe.body})
        except ValueError as error:
            doubts = " ".join(self.doubts(row))
            raise DiapirError(f"The estimates are no possible body. {error} {doubts}") from None

    @property
    def _sign(self) -> float:
        return np.sign(self.stages["density"].examples[DENSITY].iloc[0])


def train_cascade(recipe: Recipe, seed: int = 0) -> Cascade:
    """Train the shape, depth, radius and density networks of a recipe.

    Each is trained on true values; in use, each reads the estimates of those before it.

    Parameters
    ----------
    recipe : Recipe
        The models to simulate, and each network's size. `HUMBLE` and `HORMOZ` are the thesis's.
    seed : int
        Fixes the models drawn, the splits and the starting weights.

    Returns
    -------
    Cascade
        Valid only for profiles of `recipe.length` km, and for bodies within its ranges.

    Examples
    --------
    >>> from diapir import thesis
    >>> list(thesis.train_cascade(thesis.HORMOZ).stages)
    ['shape', 'depth', 'radius', 'density']
    """
    require_recipe(recipe)
    stages, examples = {}, {}
    for name, plan in recipe.plans.items():
        key = (name == "shape", *plan.models)  # networks with the same models share them
        if key not in examples:
            examples[key] = recipe.examples(name, seed)
        stages[name] = train_stage(recipe, name, seed, examples[key])
    return Cascade(recipe, stages)


def forward_check(prepared: Prepared, body: Body) -> tuple[np.ndarray, np.ndarray]:
    """The body's anomaly at the stations, and the regional that best makes up the rest, in mGal.

    The regional is fitted again because the features say nothing about the base level.
    """
    x, g = prepared.profile.x, prepared.profile.g
    anomaly = body.gravity(x - prepared.centre)
    return anomaly, np.polynomial.Polynomial.fit(x, g - anomaly, prepared.trend)(x)


def printed_table(recipe: Recipe, name: str, stage: Stage) -> pd.DataFrame:
    """The thesis's printed test models for one network, with its estimates beside ours."""
    printed, known = recipe.printed(name), stage.examples[DEPTH]
    if not printed[DEPTH].between(known.min() / 1.5, known.max() * 1.5).all():
        warnings.warn(
            f"The thesis's test models are {printed[DEPTH].min():g} to {printed[DEPTH].max():g} km "
            f"deep, and this network was trained on {known.min():.3g} to {known.max():.3g} km. Its "
            "answers for them mean nothing; `thesis.held_out_table` shows its own test models.",
            DiapirWarning,
            stacklevel=2,
        )
    ours = stage.predict(recipe.measure(printed))
    table = printed[PARAMETERS].copy()
    for target in stage.targets:
        table[f"thesis_{target}"] = printed[target if name == "shape" else f"estimated_{target}"]
        table[f"our_{target}"] = ours[target].round(4) + 0.0
    return (
        table.assign(our_shape=shape_names(ours, recipe.shapes))
        if name == "shape"
        else table.iloc[:, 1:]
    )


def compare(cascade: Cascade, name: str, models: pd.DataFrame) -> pd.DataFrame:
    """One network's target for measured `models`: the truth, and its estimate both ways."""
    stage = cascade.stages[name]
    target = stage.targets[0]
    estimates = {"true inputs": stage.predict(models), "chained": cascade.predict(models)}
    return pd.DataFrame({"true": models[target]} | {way: t[target] for way, t in estimates.items()})


def _untrained(cascade: Cascade, name: str) -> pd.DataFrame:
    """A network's test models that no earlier one trained on; failing those, the printed ones."""
    models, recipe = cascade.stages[name].rows("test"), cascade.recipe
    names = [each for each in cascade.stages if each != "shape"]
    for earlier in names[: names.index(name)]:
        for split in ("training", "validation"):
            models = models[~among(models, cascade.stages[earlier].rows(split), recipe.parameters)]
    return models if len(models) else recipe.measure(recipe.printed(name))


def chained_scores(cascade: Cascade) -> pd.DataFrame:
    """R and the mean absolute error of the networks after the first on test models, both ways."""
    rows = {}
    for name in (name for name in cascade.stages if name != "shape"):
        table = compare(cascade, name, _untrained(cascade, name))
        row: dict[str, float] = {"models": len(table)}
        for way in ("true inputs", "chained"):
            row[f"R, {way}"] = correlation(table[way], table["true"])
            row[f"mean error, {way}"] = (table[way] - table["true"]).abs().mean()
        rows[cascade.stages[name].targets[0]] = row
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("target")


def shape_scores(recipe: Recipe, seed: int = 0) -> pd.DataFrame:
    """The shape network's test split, dealt at random and dealt by geometry.

    Density and a sphere's radius drop out of F1 and F2, so a test model that has a training
    model's geometry repeats its inputs.
    """
    scores = {}
    for name, whole in (("random split", False), ("unseen geometry", True)):
        stage = train_stage(replace(recipe, unseen_geometry=whole), "shape", seed)
        test = stage.rows("test")
        right = shape_names(stage.predict(test), recipe.shapes) == test["shape"]
        repeats = among(geometries(test), geometries(stage.rows("training")))
        scores[name] = [100 * repeats.mean(), 100 * right.mean()]
    return pd.DataFrame(scores, ["repeated inputs (%)", "right (%)"]).T.rename_axis("test")


def published_measures(cascade: Cascade, span: float | None = None) -> dict[str, float]:
    """Every measure that the thesis reports, named as in the claims: "depth.mse" and so on.

    With `span`, the MSE is that of targets scaled to a range so wide.
    """
    measures: dict[str, float] = {}
    for name, stage in cascade.stages.items():
        table, target = printed_table(cascade.recipe, name, stage), stage.targets[0]
        if name == "shape":
            score = (table["shape"] == table["our_shape"]).sum()
        else:
            score = (table[f"our_{target}"] - table[target]).abs().mean()
        outputs, targets = stage.training.pairs("validation")
        scale = span / np.ptp(stage.training.pairs("training")[1], axis=0) if span else 1
        measures |= {
            f"{name}.table": float(score),
            f"{name}.mse": float(np.mean((scale * (outputs - targets)) ** 2)),
            f"{name}.r": stage.training.r("all"),
            f"{name}.r_train": stage.training.r("training"),
            f"{name}.r_validation": stage.training.r("validation"),
            f"{name}.r_test": stage.training.r("test"),
        }
    return measures
