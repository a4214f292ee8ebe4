"""Studies and their run folders."""

import functools
import html
import importlib
import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _program

_OBSERVABLES = ("log_posterior", "alignment", "m", "image_m", "magnetisation", "residual")
_PARAMETERS = ["n", "k", "ebn0", "beta", "alpha0", "alpha", "sigma_ratio", "informed"]


def _optional(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}, which the extra spinmark[{module}] installs") from error


class Run:
    """A run folder. simulate and load return one. docs/columns.md defines its tables and arrays."""

    def __init__(self, path: Path, partial: bool) -> None:
        self.path = path
        self.partial = partial
        """Whether the study has realizations that are not here."""
        self.summary: pd.DataFrame = _program.read_table(self._file("summary.csv"))
        """A row for each point."""

    def _file(self, name: str) -> Path:
        partial = self.path / name.replace(".", ".partial.", 1)
        return partial if self.partial and partial.exists() else self.path / name

    @functools.cached_property
    def realizations(self) -> pd.DataFrame:
        """A row for each realization of each point. Its column point is a row of summary."""
        return _program.read_table(self._file("realizations.csv"))

    @functools.cached_property
    def overlaps(self) -> pd.DataFrame:
        """P(q) and P(Q), averaged over the realizations."""
        return _program.read_table(self._file("overlaps.csv"))

    @functools.cached_property
    def traces(self) -> dict[str, NDArray[Any]]:
        """Each observable by row of realizations, replica and record, and the sweep of each record."""
        return {name: self._trace(name, "traces=True") for name in ("sweep", *_OBSERVABLES)}

    def spins(self, point: int) -> dict[str, NDArray[Any]]:
        """The sampled messages and images of a point, by realization, replica, sample and site."""
        if not 0 <= point < len(self.summary):
            raise _program.InputError(f"there is no point {point}; this run has 0 to {len(self.summary) - 1}")
        files = {"message": "message", "image": "image", "sweep": "spin_sweep"}
        return {key: self._trace(f"{name}_{point}", "traces=True, spin_samples=COUNT") for key, name in files.items()}

    def _trace(self, name: str, keywords: str) -> NDArray[Any]:
        path = self._file(f"traces/{name}.npy")
        if not path.exists():
            raise _program.InputError(f"{self.path} did not keep these; simulate with {keywords} in another folder")
        return np.load(path, mmap_mode="r")

    def resume(self, **flags: Any) -> "Run":
        """Continue or extend the run, or with sweeps="auto" redo the points that are not ok."""
        _program.run("resume", flags, self.path)
        return load(self.path)

    def to_xarray(self) -> Any:
        """Return an xarray.Dataset by point and realization, with any traces as trace_NAME."""
        xarray = _optional("xarray")
        index = ["point", "realization"]
        data = self.realizations.drop(columns=_PARAMETERS).set_index(index).to_xarray()
        points = self.summary.loc[data["point"].values]
        data = data.assign_coords({name: ("point", points[name].to_numpy()) for name in [*_PARAMETERS, "verdict"]})
        if not self._file("traces/sweep.npy").exists():
            return data
        places = tuple(data.get_index(name).get_indexer(self.realizations[name]) for name in index)
        for name, rows in self.traces.items():
            shape = (data.sizes["point"], data.sizes["realization"], *rows.shape[1:])
            values = np.full(shape, -1 if name == "sweep" else np.nan, rows.dtype)
            values[places] = rows
            dims = [*index, "record"] if name == "sweep" else [*index, "replica", "record"]
            data[f"trace_{name}"] = xarray.Variable(dims, values)
        return data

    def to_arviz(self, point: int = 0, realization: int = 0) -> Any:
        """Return the replicas of one instance as the chains of an arviz.InferenceData."""
        arviz = _optional("arviz")
        rows = np.flatnonzero((self.realizations["point"] == point) & (self.realizations["realization"] == realization))
        if len(rows) == 0:
            raise _program.InputError(f"{self.path} has no realization {realization} of point {point}")
        sweeps = self.traces["sweep"][rows[0]]
        kept = sweeps >= 0
        posterior = {name: np.array(self.traces[name][rows[0]][:, kept], np.float64) for name in _OBSERVABLES}
        return arviz.from_dict(posterior=posterior, coords={"draw": np.array(sweeps[kept])})

    def __repr__(self) -> str:
        passed = int((self.summary["verdict"] == "ok").sum())
        return f"<spinmark.Run {self.path}: {passed} of {len(self.summary)} points ok{', partial' * self.partial}>"

    def _repr_html_(self) -> str:
        # The frame keeps the report's styles out of the notebook. Its links lead to files beside it, so they go.
        page = (self.path / "report.html").read_text(encoding="utf-8")
        page = re.sub(r'<nav>.*?</nav>| <a href="figures/[^>]*>\w+</a>', "", page)
        return f'<iframe sandbox srcdoc="{html.escape(page)}" style="width: 100%; height: 48em; border: 0"></iframe>'


def load(path: _program.PathLike) -> Run:
    """Open a run folder. The tables of an unfinished run are first brought up to date."""
    folder = Path(path).expanduser().absolute()
    status = json.loads(_program.run("status", {}, folder).results)[0]
    whole = all((folder / name).exists() for name in ("summary.csv", "realizations.csv", "report.html"))
    if status["state"] != "complete" or not whole:
        _program.run("report", {}, folder, quiet=True)
    return Run(folder, status["partial"])


def simulate(**flags: Any) -> Run:
    """Run a study, or what its folder still lacks of it. An interrupt stops it with its work saved.

    >>> simulate(n=1024, ebn0=[4, 5], sweeps="auto", traces=True, out="run")
    """
    notes = _program.run("simulate", flags).notes
    report = next(line for line in reversed(notes) if line.startswith("report: "))
    return load(Path(report.removeprefix("report: ")).parent)
