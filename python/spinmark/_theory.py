"""The replica theory, as tables."""

import json
from typing import Any

import pandas as pd

from . import _program


def _table(command: str, flags: dict[str, Any]) -> pd.DataFrame:
    rows = json.loads(_program.run(command, flags).results)
    return pd.DataFrame(
        [{name: float("nan") if value is None else value for name, value in row.items()} for row in rows]
    )


def theory(**flags: Any) -> pd.DataFrame:
    """Solve the replica equations. There is a row for each solution, with the dominant one of a point first.

    >>> theory(alpha=3, ebn0=5.2).at_index
    """
    return _table("theory", flags)


def phase(**flags: Any) -> pd.DataFrame:
    """Find the phase boundaries, or with table="regions" or table="grid" the phases between them."""
    return _table("phase", flags)
