"""Synthetic profiles over a hidden body of salt, to practise on and for homework."""

from pathlib import Path

import numpy as np
import pandas as pd

from diapir.depth import posterior
from diapir.depth.benchmark import Case
from diapir.errors import DiapirError, require_choice, require_number, require_whole
from diapir.files import csv_bytes, write_together
from diapir.gravity.bodies import SHAPES
from diapir.gravity.profile import Profile, synthetic_profile
from diapir.units import KM

_STATIONS = np.linspace(0, 20, 41) * KM


def mystery(
    number: int, shape: str | None, noise: float, seed: int, *, homework: bool = False
) -> Case:
    """One body, of any shape unless it is given, under a 20 km line on a sloping regional.

    Homework draws other bodies than practice does, so the explorer cannot reveal its answers. It
    also leaves the centre to be found, where practice has it at zero.
    """
    if not 0 < require_number("noise", noise) <= 0.2:
        raise DiapirError(f"noise is a fraction of the peak, above 0 and up to 0.2, not {noise:g}.")
    rng = np.random.default_rng([require_whole("seed", seed), number, homework])
    any_shape, depth = rng.choice(list(SHAPES)), round(rng.uniform(0.8, 4) * KM)
    kind = SHAPES[require_choice("shape", shape or str(any_shape), SHAPES)]
    body = kind(depth, round(depth * rng.uniform(0.3, 0.7)), -round(rng.uniform(150, 400)))
    x, centre = (_STATIONS, round(rng.uniform(8, 12) * KM)) if homework else (_STATIONS - 1e4, 0)
    base, tilt = rng.uniform(-1, 1), rng.uniform(-0.2, 0.2)
    line = synthetic_profile(body, x, centre=centre, noise=noise, base=base, tilt=tilt, seed=rng)
    return Case(Profile(x, line.g.round(5), line.name), body, centre)


def write_homework(folder: Path, count: int, shape: str | None, noise: float, seed: int) -> None:
    """Write `count` profiles into `folder`/profiles, and their answers into `folder`/key.csv."""
    if (folder / "key.csv").exists() or any(folder.glob("profiles/*")):
        raise DiapirError(f"{folder} already holds a set of homework. Choose another folder.")
    files, key = {}, []
    for number in range(1, require_whole("count", count, 1, 999) + 1):
        case = mystery(number, shape, noise, seed, homework=True)
        name, body = f"synthetic_{number:0{len(str(count))}}.csv", case.body
        table = pd.DataFrame({"distance_m": case.profile.x, "gravity_mGal": case.profile.g})
        files[folder / "profiles" / name] = csv_bytes(table, digits=8)
        found = posterior.estimate(case.profile)
        row = {"file": name, "shape": body.shape, "depth_m": body.depth, "depth_to": body.depth_to}
        row |= {"radius_m": body.radius, "density_kg_m3": body.density, "centre_m": case.centre}
        allowed = {"depth": found.shapes[body.shape].depth, "any_shape": found.depth_any_shape}
        for prefix, interval in allowed.items():
            assert interval is not None
            row |= {
                f"{prefix}_low_m": round(interval.low),
                f"{prefix}_high_m": round(interval.high),
            }
        chance = round(found.shapes[body.shape].probability, 2)
        key.append(row | {"shape_probability": chance, "noise": noise, "seed": seed})
    write_together(files | {folder / "key.csv": csv_bytes(pd.DataFrame(key), digits=8)})
