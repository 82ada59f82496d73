"""The thesis's four networks: shape, then depth, then radius given depth, then density."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from diapir.gravity.preparation import Prepared
from diapir.gravity.profile import Caveat
from diapir.methods.model_sets import DENSITY
from diapir.methods.recipes import STAGES, Recipe
from diapir.networks.training import Training, random_split, train

_SLACK = 0.02  # how far, as a fraction of a limit, a value may pass it before that is reported


@dataclass(frozen=True, eq=False)
class Stage:
    """One trained network of the cascade, with the `examples` it was given."""

    inputs: list[str]
    targets: list[str]
    examples: pd.DataFrame
    training: Training
    logarithmic: bool

    def rows(self, split: str) -> pd.DataFrame:
        """The examples of the "training", "validation" or "test" split."""
        return self.examples.iloc[self.training.split[split]]

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """The network's outputs for a table that has its input columns."""
        outputs = self.training.network.predict(_encode(table[self.inputs], self.logarithmic))
        outputs = np.exp(outputs) if self.logarithmic else outputs
        return pd.DataFrame(outputs, index=table.index, columns=self.targets)

    def strays(self, row: pd.Series) -> list[str]:
        """A phrase for each input and output in `row` that lies outside the examples' range."""
        phrases = []
        for name in self.inputs + self.targets:
            low, high = self.examples[name].min(), self.examples[name].max()
            if not low - _SLACK * abs(low) <= row[name] <= high + _SLACK * abs(high):
                phrases.append(f"{name} is {row[name]:.3g}, trained from {low:.3g} to {high:.3g}")
        return phrases


def train_stage(
    recipe: Recipe, stage: str, seed: int = 0, examples: pd.DataFrame | None = None
) -> Stage:
    """Train one network, on the recipe's examples unless others are given.

    Networks with the same models get the same split, so a test model is new to all of them.
    """
    examples = recipe.examples(stage, seed) if examples is None else examples
    inputs, targets = recipe.inputs(stage), recipe.targets(stage)
    logarithmic = recipe.logarithmic and stage != "shape"
    training = train(
        _encode(examples[inputs], logarithmic),
        _encode(examples[targets], logarithmic),
        recipe.plan(stage).hidden,
        seed=np.random.default_rng([seed, 2, STAGES.index(stage)]),
        split=random_split(len(examples), np.random.default_rng([seed, 1])),
        restarts=recipe.restarts,
    )
    return Stage(inputs, targets, examples, training, logarithmic)


def _encode(table: pd.DataFrame, logarithmic: bool) -> np.ndarray:
    return np.log(abs(table.to_numpy())) if logarithmic else table.to_numpy()


def shape_names(outputs: pd.DataFrame) -> pd.Series:
    """Read the shape network's outputs: a dome where a1 is the larger, else a sphere."""
    return (outputs["a1"] > outputs["a2"]).map({True: "dome", False: "sphere"})


@dataclass(frozen=True, eq=False)
class Cascade:
    """The four networks of one recipe."""

    recipe: Recipe
    shape: Stage
    depth: Stage
    radius: Stage
    density: Stage

    def stage(self, name: str) -> Stage:
        return getattr(self, name)

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """Chain the networks as in the field: each reads the estimates of those before it.

        Only the features in `table` are read. Densities have the sign of the training models'.
        """
        result = table.filter(regex=r"^F\d$")
        for name in STAGES:
            result = result.join(self.stage(name).predict(result))
        return result.assign(shape=shape_names(result))

    def read(self, prepared: Prepared) -> tuple[pd.Series, list[Caveat]]:
        """The estimates for one prepared profile, a high or a low, and any reasons for doubt."""
        row = self.predict(self.recipe.measure_prepared(prepared)).iloc[0].copy()
        caveats = []
        strays = {p.split()[0]: p for name in STAGES[:0:-1] for p in self.stage(name).strays(row)}
        if strays:
            message = f"Outside the training range: {'; '.join(sorted(strays.values()))}."
            caveats.append(Caveat("out_of_range", message))
        if row["shape"] != self.recipe.body:
            message = f"The shape network says {row['shape']}; the others know only the "
            caveats.append(Caveat("out_of_range", f"{message}{self.recipe.body}."))
        row[DENSITY] *= prepared.sign * np.sign(self.density.examples[DENSITY].iloc[0])
        return row, caveats


def train_cascade(recipe: Recipe, seed: int = 0) -> Cascade:
    """Train all four networks of a recipe."""
    stage_of = {recipe.plan(stage).models: stage for stage in STAGES}  # measure each set once
    examples = {models: recipe.examples(stage, seed) for models, stage in stage_of.items()}
    stages = (train_stage(recipe, s, seed, examples[recipe.plan(s).models]) for s in STAGES)
    return Cascade(recipe, *stages)
