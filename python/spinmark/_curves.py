"""The theory of a run along one parameter, for plots."""

import io
import math
import tempfile
from typing import Any

import numpy as np
import pandas as pd

from . import _program
from ._theory import theory

_MODEL = ("ebn0", "beta", "alpha0", "alpha", "sigma_ratio", "informed")
_LINEAR = ("matched-filter", "lmmse")
_NODES = 201
_JUMP = 0.05  # in m, between neighbouring nodes on different branches


def along(rows: pd.DataFrame, x: str) -> pd.DataFrame:
    """Return the theory over the range of x in some rows of a summary, which differ in x alone.

    The columns are x, the observables and at_index. A row of NaN breaks the curve where it jumps.
    """
    first = rows.iloc[0]
    flags: dict[str, Any] = {name: first[name] for name in _MODEL}
    nodes = _nodes(x, rows[x].min(), rows[x].max())
    if x != "n":
        flags[x] = nodes
    if first["method"] in _LINEAR:
        curve = _linear(flags | {"method": first["method"], "prior": first["prior"]})
    else:
        curve = _replica("amp" if first["method"] == "amp" else "dominant", flags)
    if x == "n":  # the theory is for infinite N, so it is a level line
        return curve.iloc[[0, 0]].assign(n=nodes[[0, -1]])
    return curve


def _nodes(x: str, low: float, high: float) -> Any:
    if low == high:  # show a single point in its surroundings
        low, high = (low - 1, high + 1) if x == "ebn0" else (0.9 * low, 1.1 * high)
    return np.unique(np.linspace(low, high, _NODES))


def _replica(solution: str, flags: dict[str, Any]) -> pd.DataFrame:
    solutions = theory(**flags)
    curve = solutions[solutions[solution]].reset_index(drop=True)
    jumps = (curve["branch"] != curve["branch"].shift()) & (curve["m"].diff().abs() > _JUMP)
    breaks = curve.index[jumps] - 0.5
    return curve.select_dtypes("number").reindex(sorted([*curve.index, *breaks]))


def _linear(flags: dict[str, Any]) -> pd.DataFrame:
    """A linear decoder's theory comes with each row of a study, so this runs a tiny one."""
    # The image is square, as a lattice needs, and large enough for one message bit.
    side = max(4, math.ceil(np.min(flags["beta"]) ** -0.5))
    with tempfile.TemporaryDirectory() as folder:
        study = flags | {"n": side**2, "realizations": 1, "backend": "cpu", "out": folder}
        summary = pd.read_csv(io.BytesIO(_program.run("simulate", study, form="csv", quiet=True).results))
    return summary[[*_MODEL, "at_index"]].assign(m=summary["m_rs"], ber_message=summary["ber_message_rs"])


def unstable_ranges(curve: pd.DataFrame, x: str) -> list[tuple[float, float]]:
    """Return the ranges of x in which the AT index is above 1."""
    known = curve.dropna(subset="at_index")
    places, excess = known[x].to_numpy(), known["at_index"].to_numpy() - 1
    unstable = excess > 0
    ends = []
    for i in np.flatnonzero(unstable[:-1] != unstable[1:]):
        share = excess[i] / (excess[i] - excess[i + 1])
        ends.append(places[i] + share * (places[i + 1] - places[i]))
    if unstable[:1].any():
        ends.insert(0, places[0])
    if unstable[-1:].any():
        ends.append(places[-1])
    return list(zip(ends[::2], ends[1::2], strict=True))
