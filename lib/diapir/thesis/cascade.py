"""The thesis's four networks: shape, then depth, then radius given depth, then density.

They are scored in two ways: the thesis's, with true depth and radius as inputs, and chained.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from diapir.errors import DiapirError
from diapir.gravity.bodies import Body
from diapir.gravity.preparation import Prepared
from diapir.networks.training import Split, Training, correlation, random_split, train
from diapir.thesis.flank import FEATURES
from diapir.thesis.model_sets import (
    DENSITY,
    DEPTH,
    PARAMETERS,
    RADIUS,
    among,
    geometries,
    make_body,
)
from diapir.thesis.recipes import STAGES, Recipe

_SLACK = 0.02  # how far, as a fraction of a limit, a value may pass it before that is reported


@dataclass(frozen=True, eq=False)
class Stage:
    """One trained network of the cascade, with the `examples` it was given."""

    inputs: list[str]
    targets: list[str]
    examples: pd.DataFrame
    training: Training
    logarithmic: bool
    title: str = ""
    published_epoch: int | None = None

    def rows(self, split: str) -> pd.DataFrame:
        """The examples of the "training", "validation" or "test" split."""
        return self.examples.iloc[self.training.split[split]]

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """The network's outputs for a table that has its input columns."""
        outputs = self.training.network.predict(_encode(table[self.inputs], self.logarithmic))
        outputs = np.exp(outputs) if self.logarithmic else outputs
        return pd.DataFrame(outputs, index=table.index, columns=self.targets)


def train_stage(
    recipe: Recipe, stage: str, seed: int = 0, examples: pd.DataFrame | None = None
) -> Stage:
    """Train one network, on the recipe's examples unless others are given.

    Networks with the same models get the same split, so a test model is new to all of them.
    """
    examples = recipe.examples(stage, seed) if examples is None else examples
    inputs, targets = recipe.inputs(stage), recipe.targets(stage)
    logarithmic = recipe.logarithmic and stage != "shape"
    hidden, rng = recipe.plan(stage).hidden, np.random.default_rng([seed, 1])
    whole = recipe.unseen_geometry and stage == "shape"
    training = train(
        _encode(examples[inputs], logarithmic),
        _encode(examples[targets], logarithmic),
        (len(inputs), hidden) if recipe.hidden_layers == 2 else hidden,
        seed=np.random.default_rng([seed, 2, STAGES.index(stage)]),
        split=_split_geometries(examples, rng) if whole else random_split(len(examples), rng),
        restarts=recipe.restarts,
        settings=recipe.settings,
    )
    title, epoch = f"{recipe.name} {stage} network", recipe.plan(stage).published_epoch
    return Stage(inputs, targets, examples, training, logarithmic, title, epoch)


def _split_geometries(examples: pd.DataFrame, rng: np.random.Generator) -> Split:
    """Deal out geometries, each with all its densities, and each shape's on their own."""
    geometry = geometries(examples).groupby(PARAMETERS).ngroup().to_numpy()
    dealt: dict[str, list[int]] = {}
    for shape in examples["shape"].unique():
        own = np.unique(geometry[examples["shape"] == shape])
        for name, part in random_split(len(own), rng).items():
            dealt.setdefault(name, []).extend(own[part])
    return {name: np.flatnonzero(np.isin(geometry, part)) for name, part in dealt.items()}


def _encode(table: pd.DataFrame, logarithmic: bool) -> np.ndarray:
    return np.log(abs(table.to_numpy())) if logarithmic else table.to_numpy()


def shape_names(outputs: pd.DataFrame) -> pd.Series:
    """Read the shape network's outputs: a dome where a1 is the larger, else a sphere."""
    return (outputs["a1"] > outputs["a2"]).map({True: "dome", False: "sphere"})


@dataclass(frozen=True, eq=False)
class Cascade:
    """The networks of one recipe by name, in their order. "shape" may be left out."""

    recipe: Recipe
    stages: dict[str, Stage]

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """Chain the networks as in the field: each reads the estimates of those before it.

        Only the features in `table` are read. Densities have the sign of the training models'.
        """
        result = table[list(FEATURES)]
        for stage in self.stages.values():
            result = result.join(stage.predict(result))
        return result.assign(shape=shape_names(result) if "a1" in result else self.recipe.body)

    def read(self, prepared: Prepared) -> pd.Series:
        """The features and estimates of one prepared profile, a high or a low."""
        row = self.predict(self.recipe.measure_prepared(prepared)).iloc[0].copy()
        row[DENSITY] *= prepared.sign * self._sign
        return row

    def strays(self, row: pd.Series) -> dict[str, tuple[float, float]]:
        """The values in `row` that lie outside a network's training range, each with that range."""
        found: dict[str, tuple[float, float]] = {}
        for stage in (stage for name, stage in self.stages.items() if name != "shape"):
            for name in stage.inputs + stage.targets:
                low, high = stage.examples[name].min(), stage.examples[name].max()
                value = abs(row[name]) * self._sign if name == DENSITY else row[name]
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
            known = f"the other three were trained on {self.recipe.body}s only"
            doubts.append(f"The shape network says {row['shape']}, but {known}.")
        return doubts

    def body(self, row: pd.Series) -> Body:
        """The body that the estimates in `row` describe."""
        size = row[DEPTH], row[RADIUS], row[DENSITY]
        try:
            return make_body(self.recipe.body, *size, self.recipe.stem_length)
        except DiapirError as error:
            doubts = " ".join(self.doubts(row))
            raise DiapirError(f"The estimates are no possible body. {error} {doubts}") from None

    @property
    def _sign(self) -> float:
        return np.sign(self.stages["density"].examples[DENSITY].iloc[0])


def train_cascade(recipe: Recipe, seed: int = 0) -> Cascade:
    """Train all four networks of a recipe."""
    return Cascade(recipe, {stage: train_stage(recipe, stage, seed) for stage in STAGES})


def forward_check(prepared: Prepared, body: Body) -> tuple[np.ndarray, np.ndarray]:
    """The body's anomaly at the stations, and the regional that best makes up the rest, in mGal.

    The regional is fitted again because the features say nothing about the base level.
    """
    x, g = prepared.profile.x, prepared.profile.g
    anomaly = body.gravity(x - prepared.centre)
    return anomaly, np.polynomial.Polynomial.fit(x, g - anomaly, prepared.trend)(x)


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


def shape_scores(recipe: Recipe, seed: int = 0) -> pd.DataFrame:
    """The shape network's test split, dealt at random and dealt by geometry.

    Density and a sphere's radius drop out of F1 and F2, so a test model that has a training
    model's geometry repeats its inputs.
    """
    scores = {}
    for name, whole in (("random split", False), ("unseen geometry", True)):
        stage = train_stage(replace(recipe, unseen_geometry=whole), "shape", seed)
        test = stage.rows("test")
        right = shape_names(stage.predict(test)) == test["shape"]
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
