"""Turning Python values into the program's flags and arrays."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

PathLike = str | bytes | os.PathLike[str] | os.PathLike[bytes]
PATH_TYPES = (str, bytes, os.PathLike)

# These name a point and seed its chains. They are of order 1, so an absolute tolerance suits them.
_POINT_FLAGS = ("ebn0", "beta", "alpha", "alpha0", "sigma-ratio")


def _as_typed(value: float | np.floating[Any]) -> float:
    """Return the short decimal that a computed value just misses, or else the value.

    The error of np.arange grows with the length of the range, however small the value is:
    np.arange(-10, 10, 0.1) has -3.6e-14 in place of 0.
    """
    digits, places, tolerance = (5, 2, 1e-5) if isinstance(value, np.float32) else (12, 6, 1e-10)
    number = float(str(value))
    was_typed = number == float(f"{number:.{digits}g}")
    short = round(number, places) + 0.0  # the sum turns -0 into 0
    return short if not was_typed and abs(number - short) < tolerance else number


def _items(flag: str, value: Any) -> Iterator[Any]:
    """Yield the single values in a value. Those under a mask are left out."""
    if isinstance(value, (*PATH_TYPES, np.generic)):
        yield value
    elif isinstance(value, bytearray):
        yield bytes(value)
    elif isinstance(value, Mapping):  # such as an xarray.Dataset; a loop over it would give its keys
        raise InputError(f"--{flag} takes values, and a {type(value).__name__} has named entries; pick one of them")
    elif hasattr(value, "columns") and min(np.shape(value)) > 1:
        raise InputError(f"--{flag} takes values, and this table has {np.shape(value)[1]} columns; pick one of them")
    elif hasattr(value, "__array__"):
        for item in np.asarray(np.ma.compressed(value)).flat:
            yield from _items(flag, item)
    elif isinstance(value, Iterable):
        for item in value:
            yield from _items(flag, item)
    else:
        yield value


def _text(flag: str, item: Any) -> str:
    if isinstance(item, (bool, np.bool_)):
        return str(bool(item)).lower()
    if isinstance(item, (float, np.floating)):
        number = _as_typed(item) if flag in _POINT_FLAGS else float(str(item))
        return f"{number:.14g}"
    return os.fsdecode(item) if isinstance(item, PATH_TYPES) else str(item)


def arguments(flags: Mapping[str, Any]) -> list[str]:
    """Write keywords as flags. A value of None leaves its flag out."""
    for own in ("format", "columns", "help"):
        if own in flags:
            raise InputError(f"{own} is not a keyword here, since the results come back as Python values")
    given = {name.replace("_", "-"): value for name, value in flags.items() if value is not None}
    return [f"--{flag}=" + ",".join(_text(flag, item) for item in _items(flag, value)) for flag, value in given.items()]


def numbers(name: str, value: Any) -> NDArray[Any]:
    """Return an array of an instance, in a type that a .npz file holds without pickling."""
    try:
        array: NDArray[Any] = np.ma.asarray(value)  # np.asarray would drop a mask, and keep what lies under it
        if array.dtype == object:  # as from the nullable columns of pandas
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from error
    if np.ma.is_masked(array):
        raise InputError(
            f"{name} has {np.ma.count_masked(array)} masked values, and the model has no missing data; "
            "remove the samples or bits concerned from all the arrays"
        )
    return np.asarray(array)
