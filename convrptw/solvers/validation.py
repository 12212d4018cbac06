"""Checks of single settings, such as a solver's parameters or a command's options.

Each takes the setting's name and its value, and raises an `InputError` that says what is allowed.
With `optional`, None passes too. True and False never pass for numbers.
"""

import math
from numbers import Integral, Real

from convrptw.errors import InputError


def require_count(
    name: str, value: object, least: int = 0, optional: bool = False, word: str | None = None
) -> None:
    """Require a whole number from `least` up, or else `word` if one is given, such as "never"."""
    if (value is None and optional) or (word and value == word):
        return
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        wanted = f"a whole number, {least} or more" + (f", or {word}" if word else "")
        raise InputError(f"{name} must be {wanted}; got {value!r}")


def require_number(
    name: str, value: object, least: float = 0, most: float = math.inf, optional: bool = False
) -> None:
    """Require a finite number from `least` to `most`."""
    if value is None and optional:
        return
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (math.isfinite(number) and least <= number <= most):
        wanted = f"from {least:g} to {most:g}" if math.isfinite(most) else f"{least:g} or more"
        if not math.isfinite(least):
            wanted = "finite"
        raise InputError(f"{name} must be a number, {wanted}; got {value!r}")


def require_flag(name: str, value: object) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false; got {value!r}")


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}")
