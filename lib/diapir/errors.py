"""Expected failures, doubts about an answer, and the checks on numbers that every layer shares."""

import difflib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray


class DiapirError(ValueError):
    """An expected failure. The message names the cause and the remedy."""

    def _render_traceback_(self) -> list[str]:
        """What Jupyter shows in place of a traceback."""
        return [f"DiapirError: {self}"]


class DiapirWarning(UserWarning):
    """An answer was given, but there is a reason to doubt it."""


@dataclass(frozen=True)
class Caveat:
    """A reason to doubt a result: a stable `code` for programs, a `message` for people."""

    code: str
    message: str


def require_number(name: str, value: object, *, infinite: bool = False) -> float:
    """Return `value` as a float. Text and NaN are refused, and infinity unless `infinite`."""
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise DiapirError(f"{name} must be a number, not {value!r}.")
    if math.isinf(value) and not infinite:
        raise DiapirError(f"{name} must be finite, not {value}.")
    return float(value)


def require_positive(name: str, value: object, *, infinite: bool = False) -> float:
    """Return `value` as a float above zero."""
    number = require_number(name, value, infinite=infinite)
    if number <= 0:
        raise DiapirError(f"{name} must be greater than zero, not {number:g}.")
    return number


def require_finite(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """Return `values` as an array of floats with no NaN or infinity in it."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DiapirError(f"{name} must hold numbers only: {error}.") from None
    bad = ~np.isfinite(array)
    if bad.any():
        raise DiapirError(
            f"{name} holds NaN or infinity ({bad.sum()} of {bad.size} values, the first at "
            f"index {np.flatnonzero(bad)[0]}). Remove or replace them."
        )
    return array


def require_choice(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`; otherwise list them and suggest the nearest."""
    known = list(choices)
    if isinstance(value, str) and value in known:
        return value
    nearest = difflib.get_close_matches(str(value).lower(), known, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise DiapirError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(known)}.")


def require_whole(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    """Return `value` as an int from `low` to `high`. A float is refused, even 2.0."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        allowed = f"{low} or more" if high == math.inf else f"from {low} to {high}"
        raise DiapirError(f"{name} must be a whole number {allowed}, not {value!r}.")
    return int(value)
