"""Decoding one instance."""

import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _program
from ._errors import InputError
from ._values import PATH_TYPES, PathLike, numbers


@dataclass(frozen=True, eq=False)
class Decoded:
    """The posterior means, and their signs. The image's arrays are empty under no_image."""

    message: NDArray[np.int8]
    message_mean: NDArray[np.float64]
    image: NDArray[np.int8]
    image_mean: NDArray[np.float64]
    summary: dict[str, Any]
    """The rest of what `spinmark decode --format json` prints, such as sigma and ber_message_expected."""

    @property
    def verdict(self) -> str:
        """It is "ok" unless a warning has said what to do."""
        return str(self.summary["verdict"])


def decode(
    code: ArrayLike | PathLike,
    observed: ArrayLike | None = None,
    *,
    message: ArrayLike | None = None,
    image: ArrayLike | None = None,
    **flags: Any,
) -> Decoded:
    """Decode the arrays of an instance, or the instance or picture in a file.

    The true message and image are optional, and serve to count errors.
    """
    given = {"observed": observed, "message": message, "image": image}
    arrays: dict[str, Any] = {name: numbers(name, value) for name, value in given.items() if value is not None}
    if isinstance(code, PATH_TYPES):
        if arrays:
            raise InputError(f"{os.fsdecode(code)!r} holds the whole instance; leave out {', '.join(arrays)}")
        output = _program.run("decode", flags, code)
    else:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "arrays.npz")
            np.savez(path, code=numbers("code", code), **arrays)
            output = _program.run("decode", flags, path)
    summary = json.loads(output.results)
    return Decoded(
        message=np.array(summary.pop("message"), np.int8),
        message_mean=np.array(summary.pop("message_mean"), np.float64),
        image=np.array(summary.pop("image") or [], np.int8),
        image_mean=np.array(summary.pop("image_mean"), np.float64),
        summary=summary,
    )
