"""What the Humble and Hormoz chapters share: their parameters, and their answers to the claims."""

from collections import Counter
from typing import Any

import pandas as pd

from diapir.gravity.preparation import Prepared
from diapir.shipped import published
from diapir.thesis.cascade import Cascade, shape_scores
from diapir.thesis.plans import Recipe
from diapir.workbook import check
from diapir.workbook.cascade_runs import FIELD, SPANS, measures, one_seed, with_choices
from diapir.workbook.chapter import Chapter
from diapir.workbook.readings import summarise
from diapir.workbook.scorecard import VERDICTS, verdict

__all__ = [
    "CHECKS",
    "READING_CHECKS",
    "answer_claims",
    "estimates",
    "field_answer",
    "measures",
    "one_seed",
    "shape_tests",
    "with_choices",
]

CHECKS: dict[str, check.Check] = {
    "profile": check.optional(check.path),
    "trend": check.integer(0, 3),
    "seeds": check.integer(),
    "restarts": check.integer(),
    "size_rule": check.list_of(check.number(0, 1)),
    "stem_length_km": check.optional(check.number(0)),
    "levels_from_peak": check.flag,
    "area_above_minimum": check.flag,
    "training_noise": check.number(0, 0.2),
}
READING_CHECKS: dict[str, check.Check] = {
    "hidden_layers": check.integer(1, 2),
    "trainer": check.choice("plain", "matlab"),
    "mse_scale": check.choice(*SPANS),
    "unseen_geometry": check.flag,
}


def field_answer(recipe: Recipe, runs: pd.DataFrame, *, stand_in: bool = False) -> pd.DataFrame:
    """Set the thesis's body beside ours, from a table of `one_seed` results.

    A line in `attrs["note"]` counts the verdicts on the thesis's scores for synthetic models.
    """
    rows, scores = {}, Counter[str]()
    for claim in published("claims").itertuples():
        site, _, measure = claim.id.partition(".")
        if site != recipe.name.lower():
            continue
        ours = summarise(claim.id, runs[measure]) | {"stand_in": stand_in}
        judged = verdict(claim.kind, claim.value, ours)
        if claim.kind != "field":
            scores[judged] += 1
            continue
        spread = "" if ours["low"] is None else f"{ours['low']:.2f} to {ours['high']:.2f}"
        if "agreeing" in ours:
            found = [ours["ours"], f"in {ours['agreeing']} of {len(runs)}"]
        else:
            found = [f"{ours['ours']:.2f}", spread]
        rows[FIELD[measure.removeprefix("field.")]] = [claim.value, *found, judged]
    columns = ["thesis", f"ours, median of {len(runs)} seeds", "5 to 95 % of seeds", "verdict"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("quantity")
    counts = ", ".join(f"{scores[each]} {each}" for each in VERDICTS if scores[each])
    table.attrs["note"] = f"Of its {scores.total()} scores on synthetic models: {counts}."
    return table


def estimates(
    claimed: dict[str, Any], cascades: dict[int, Cascade], prepared: Prepared, source: str
) -> pd.DataFrame:
    """The thesis's answer beside that of the first of `cascades`, by seed, and that of them all."""
    found = pd.DataFrame([each.read(prepared)[list(claimed)] for each in cascades.values()])
    first, answers = found.iloc[0], {name: summarise(name, list(found[name])) for name in found}
    table = pd.DataFrame({"thesis": claimed, f"ours, seed {next(iter(cascades))} alone": first})
    for key, name in (("ours", f"median of {len(found)} seeds"), ("low", "5 %"), ("high", "95 %")):
        table[name] = {quantity: answer[key] for quantity, answer in answers.items()}
    table = table.map(lambda cell: round(cell, 4) + 0.0 if isinstance(cell, float) else cell)
    table.attrs["note"] = f"Our profile: {source}."
    return table.rename_axis("quantity")


def shape_tests(recipe: Recipe, seed: int, seeds: int) -> pd.DataFrame:
    """`thesis.shape_scores` as the mean over `seeds`, or five of them at most."""
    scores = pd.concat(shape_scores(recipe, draw) for draw in range(seed, seed + min(5, seeds)))
    return scores.groupby("test", sort=False).mean()


def answer_claims(
    chapter: Chapter,
    recipe: Recipe,
    runs: pd.DataFrame,
    notes: dict[str, str],
    *,
    derived: bool = False,
) -> pd.DataFrame:
    """Answer a site's claims from a table of `one_seed` results, and return the verdicts.

    Without a `profile` the field results are a stand-in's, unless they are from `derived` gravity.
    """
    made_up = chapter.parameters["profile"] is None and not derived
    for claim in published("claims")["id"]:
        site, _, measure = claim.partition(".")
        if site == recipe.name.lower():
            stand_in = measure.startswith("field.") and made_up
            chapter.claim(claim, runs[measure], notes.get(measure, ""), stand_in=stand_in)
    return chapter.verdicts()
