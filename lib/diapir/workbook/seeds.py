"""Repeating an experiment over seeds, on every core."""

from collections.abc import Callable
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config

Result = TypeVar("Result")


def over_seeds(experiment: Callable[[int], Result], seed: int, count: int) -> list[Result]:
    """The results of `experiment(seed)`, `experiment(seed + 1)` and so on, `count` in all."""
    with parallel_config("loky", inner_max_num_threads=1):
        return Parallel(n_jobs=-1)(delayed(experiment)(seed + step) for step in range(count))
