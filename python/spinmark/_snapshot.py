"""Reading the tables, traces and report of a run as they are at one moment.

A run's results lie in manifest.json and state/. Its tables are derived from them when a run ends,
so they lag behind a run that has been extended, redone or stopped since.
"""

import html
import io
import json
import os
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _program

OBSERVABLES = ("log_posterior", "alignment", "m", "image_m", "magnetisation", "residual")
_MAP_FROM = 4 << 20  # bytes; smaller arrays are copied, since each mapping keeps a file open


@dataclass(frozen=True)
class Snapshot:
    """Holds what it has read, and never looks at the folder again."""

    tables: dict[str, bytes]
    traces: dict[str, NDArray[Any]]
    page: bytes

    def table(self, name: str) -> pd.DataFrame:
        """Parse one of the CSV files to the last bit."""
        # From 3.1 on, pandas rounds correctly by default, and warns of the option that asked for it.
        release = tuple(int(number) for number in pd.__version__.split(".")[:2])
        options: dict[str, Any] = {"float_precision": "round_trip"} if release < (3, 1) else {}
        table = pd.read_csv(io.BytesIO(self.tables[name]), dtype={"advice": str}, **options)
        for column in table.columns.intersection(["informed", "partial"]):
            table[column] = table[column].astype(bool)
        if "advice" in table:
            table["advice"] = table["advice"].fillna("")
        return table


def of_folder(folder: Path) -> Snapshot:
    """Read a run folder, without writing to it."""
    _program.run("status", {}, folder)  # it refuses what is not a run, and warns of damage
    if (folder / "summary.csv").exists():
        with tempfile.TemporaryDirectory() as scratch:
            summary = _program.run("report", {"out": scratch}, folder, form="csv", quiet=True).results
            if current := _if_current(folder, summary, Path(scratch, "report.html")):
                return current
    return _derived(folder)


def of_finished(folder: Path, summary: bytes) -> Snapshot:
    """Read the folder of a run that has just ended, and has printed this summary."""
    return _if_current(folder, summary, folder / "report.html") or _derived(folder)


def _if_current(folder: Path, summary: bytes, page: Path) -> Snapshot | None:
    """Read the folder's own files if they were all written together with this summary, which is the true one.

    That saves writing the traces again. The program writes the manifest first and summary.csv last,
    so the other files must date from between the two. The report follows them.
    """
    try:
        manifest = folder / "manifest.json"
        study, points = json.loads(manifest.read_bytes()), summary.splitlines()[1:]
        tables = [folder / f"{name}.csv" for name in _table_names(study, points)]
        traces = [folder / "traces" / f"{name}.npy" for name in _trace_names(study, len(points))]
        watched = [manifest, *tables, *traces, page]
        before = _write_times(watched)
        first, last = before[manifest], before[folder / "summary.csv"]
        if before[page] < last or not all(first <= before[path] <= last for path in tables + traces):
            return None
        found = _read(tables, traces, page.read_bytes())
        return found if found.tables["summary"] == summary and _write_times(watched) == before else None
    except (OSError, ValueError, EOFError):  # a file is missing or damaged
        return None


def _table_names(manifest: dict[str, Any], points: list[bytes]) -> list[str]:
    """Name the tables of a run, given the lines of its summary, which begin with N."""
    names = ["summary", "realizations", "overlaps"]
    if manifest.get("dynamics"):
        names.append("dynamics")
    if len({line.partition(b",")[0] for line in points}) >= 3:
        names.append("scaling")
    return names


def _trace_names(manifest: dict[str, Any], points: int) -> list[str]:
    names = ["sweep", *OBSERVABLES] if manifest.get("traces") else []
    if manifest.get("spin_samples"):
        names += [f"{part}_{point}" for part in ("message", "image", "spin_sweep") for point in range(points)]
    return names


def _write_times(paths: list[Path]) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in paths}


def _derived(folder: Path) -> Snapshot:
    """Have the program write new tables from the stored results, into a folder that no other process knows."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:  # NFS does not remove a mapped file
        private = Path(scratch)
        if sys.platform == "win32":  # there a link needs a privilege
            shutil.copy(folder / "manifest.json", private)
            shutil.copytree(folder / "state", private / "state")
        else:
            for name in ("manifest.json", "state"):
                (private / name).symlink_to(folder.absolute() / name)
        _program.run("report", {}, private, quiet=True)
        page = (private / "report.html").read_bytes()
        page = page.replace(os.fsencode(private), os.fsencode(html.escape(str(folder))))
        return _read(list(private.glob("*.csv")), list(private.glob("traces/*.npy")), page)


def _read(tables: list[Path], traces: list[Path], page: bytes) -> Snapshot:
    def name(path: Path) -> str:  # both summary.csv and summary.partial.csv give summary
        return path.name.partition(".")[0]

    return Snapshot({name(p): p.read_bytes() for p in tables}, {name(p): _array(p) for p in traces}, page)


def _array(path: Path) -> NDArray[Any]:
    # The program replaces a file by renaming, and a mapping keeps the old one. Windows would refuse that rename.
    mapped = path.stat().st_size >= _MAP_FROM and sys.platform != "win32"
    array: NDArray[Any] = np.load(path, mmap_mode="r" if mapped else None)
    array.flags.writeable = False
    return array
