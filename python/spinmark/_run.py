"""Studies and their run folders."""

import functools
import html
import importlib
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _program, _snapshot
from ._errors import InputError, SpinmarkError
from ._snapshot import OBSERVABLES
from ._values import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PARAMETERS = ["n", "k", "ebn0", "beta", "alpha0", "alpha", "sigma_ratio", "informed"]


def _optional(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}, which the extra spinmark[{extra}] installs") from error


class Run:
    """A run as it was at one moment, whatever later happens to its folder.

    simulate and load return one. docs/columns.md defines its tables and arrays.
    """

    def __init__(self, path: Path, partial: bool = False, *, _state: _snapshot.Snapshot | None = None) -> None:
        """Read the folder, as load does. The argument partial has no effect, since the results tell."""
        self._state = _state or _snapshot.of_folder(path)
        self.path = path
        self.summary: pd.DataFrame = self._state.table("summary")
        """A row for each point."""
        self.partial = bool(self.summary["partial"].any())
        """Whether the study has realizations that are not here."""

    @functools.cached_property
    def realizations(self) -> pd.DataFrame:
        """A row for each realization of each point. Its column point is a row of summary."""
        return self._state.table("realizations")

    @functools.cached_property
    def overlaps(self) -> pd.DataFrame:
        """P(q) and P(Q), averaged over the realizations."""
        return self._state.table("overlaps")

    @functools.cached_property
    def dynamics(self) -> pd.DataFrame:
        """The overlaps m and R on the way to the answer, by point, start and step."""
        if "dynamics" not in self._state.tables:
            raise InputError(f"{self._name} did not record these; simulate with dynamics=True in another folder")
        return self._state.table("dynamics")

    @functools.cached_property
    def scaling(self) -> pd.DataFrame:
        """The limits of m, R and the error rates for infinite N. A fit whose verdict is not "ok" has none."""
        if "scaling" not in self._state.tables:
            raise InputError(f"{self._name} has nothing to fit, which takes m or a BER at three sizes; add to n")
        return self._state.table("scaling")

    @functools.cached_property
    def traces(self) -> dict[str, NDArray[Any]]:
        """Each observable by row of realizations, replica and record, and the sweep of each record."""
        return {name: self._trace(name, "traces=True") for name in ("sweep", *OBSERVABLES)}

    def spins(self, point: int) -> dict[str, NDArray[Any]]:
        """The sampled messages and images of a point, by realization, replica, sample and site."""
        if not 0 <= point < len(self.summary):
            raise InputError(f"there is no point {point}; this run has 0 to {len(self.summary) - 1}")
        files = {"message": "message", "image": "image", "sweep": "spin_sweep"}
        return {key: self._trace(f"{name}_{point}", "traces=True, spin_samples=COUNT") for key, name in files.items()}

    def _trace(self, name: str, keywords: str) -> NDArray[Any]:
        if name not in self._state.traces:
            raise InputError(f"{self._name} did not keep these; simulate with {keywords} in another folder")
        return self._state.traces[name]

    def resume(self, **flags: Any) -> "Run":
        """Continue or extend the run, or with sweeps="lean" redo the points that are not ok."""
        return _finished(self.path, _program.run("resume", flags, self.path, form="csv"))

    def plot(self, quantity: str = "ber_message", x: str = "ebn0", ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw a measured column of summary, or "free_energy", beside its theory, and return the Axes.

        x is ebn0, sigma_ratio, alpha, beta or n, and the other parameters that vary make the series.
        Bars are standard errors, and the AT-unstable range is shaded. A point whose verdict is not ok
        is hollow, and one without errors is a triangle at its upper bound. Without ax it opens a figure.
        Colours and sizes follow matplotlib's style, and further keywords go to Axes.errorbar.

        >>> run.plot("m", x="sigma_ratio", color="black").figure.savefig("m.pdf")
        """
        _optional("matplotlib", "plot")
        from ._plot import plot

        return plot(self.summary, quantity, x, ax, style)

    def to_xarray(self) -> Any:
        """Return an xarray.Dataset by point and realization, with any traces as trace_NAME."""
        xarray = _optional("xarray", "xarray")
        index = ["point", "realization"]
        data = self.realizations.drop(columns=_PARAMETERS).set_index(index).to_xarray()
        points = self.summary.loc[data["point"].values]
        data = data.assign_coords({name: ("point", points[name].to_numpy()) for name in [*_PARAMETERS, "verdict"]})
        if not self._state.traces:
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
        """Return the replicas of one instance as chains: an InferenceData, or from ArviZ 1 on a DataTree."""
        arviz = _optional("arviz", "arviz")
        rows = np.flatnonzero((self.realizations["point"] == point) & (self.realizations["realization"] == realization))
        if len(rows) == 0:
            raise InputError(f"{self._name} has no realization {realization} of point {point}")
        sweeps = self.traces["sweep"][rows[0]]
        kept = sweeps >= 0
        posterior = {name: np.array(self.traces[name][rows[0]][:, kept], np.float64) for name in OBSERVABLES}
        coords = {"draw": np.array(sweeps[kept])}
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=posterior, coords=coords)
        return arviz.from_dict({"posterior": posterior}, coords=coords)

    @property
    def _name(self) -> str:
        """The folder, in text that can be printed even if its path is not UTF-8."""
        return str(self.path).encode(errors="backslashreplace").decode()

    def __repr__(self) -> str:
        passed = int((self.summary["verdict"] == "ok").sum())
        return f"<spinmark.Run {self._name}: {passed} of {len(self.summary)} points ok{', partial' * self.partial}>"

    def _repr_html_(self) -> str:
        # The frame keeps the report's styles out of the notebook. Its links lead to files beside it, so they go.
        page = self._state.page.decode(errors="replace")
        page = re.sub(r'<nav>.*?</nav>| <a href="figures/[^>]*>\w+</a>', "", page)
        return f'<iframe sandbox srcdoc="{html.escape(page)}" style="width: 100%; height: 48em; border: 0"></iframe>'


def _finished(folder: Path, output: _program.Output) -> Run:
    return Run(folder, _state=_snapshot.of_finished(folder, output.results))


def _folder_in(notes: bytes) -> Path:
    """Find the folder in the last note of simulate. The program may have chosen it, or read it from a study file."""
    for pattern in (rb"^report: (.*)report\.html$", rb"^([^\n]*) is read-only, so nothing was written"):
        if found := re.search(pattern, notes, re.MULTILINE | re.DOTALL):
            return Path(os.fsdecode(found[1])).absolute()
    raise SpinmarkError(f"{_program.program()} did not name the run's folder; use the program of this release")


def load(path: PathLike) -> Run:
    """Read a run as far as it has come. It may still be going on, and nothing is written to its folder."""
    folder = Path(os.fsdecode(path))
    return Run((folder if folder.exists() else folder.expanduser()).absolute())


def simulate(**flags: Any) -> Run:
    """Run a study, or what its folder still lacks of it. An interrupt stops it with its work saved.

    >>> simulate(n=1024, ebn0=[4, 5], sweeps="lean", traces=True, out="run")
    """
    output = _program.run("simulate", flags, form="csv")
    return _finished(_folder_in(output.notes), output)
