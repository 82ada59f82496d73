"""The self-check under an exercise."""

from collections.abc import Callable
from typing import Any


def self_check(answer: Any, is_right: Callable[[Any], Any], hint: str) -> None:
    """Say whether an exercise is answered rightly. It never stops a notebook.

    Parameters
    ----------
    answer : object
        The reader's answer, or None while there is none.
    is_right : function
        Tests the answer.
    hint : str
        Shown for a wrong one.

    Examples
    --------
    >>> from diapir.workbook import self_check
    >>> self_check(4, lambda side: side**2 == 9, "Square it.")
    Not yet. Square it.
    """
    if answer is None:
        print("Not answered yet.")
        return
    try:
        right = bool(is_right(answer))
    except Exception as error:  # an answer of the wrong kind is only a wrong answer
        right, hint = False, f"{hint} (Checking it gave {type(error).__name__}: {error})"
    print("Right." if right else f"Not yet. {hint}")
