"""Finding the program, turning keywords into flags, and running it."""

import functools
import importlib.metadata
import io
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

PathLike = str | os.PathLike[str]


class SpinmarkError(RuntimeError):
    """The program failed. The text is its own message."""


class InputError(SpinmarkError, ValueError):
    """The program refused its input, and changed nothing."""


class Stopped(SpinmarkError):
    """The run stopped early with its work saved. The same call continues it."""


_ERRORS = {2: InputError, 75: Stopped}
_ERROR_PREFIX = "spinmark: "


@functools.cache
def _installed() -> str | None:
    """Return the program that came with this package. Its folder need not be on the PATH."""
    try:
        files = importlib.metadata.files("spinmark") or []
    except importlib.metadata.PackageNotFoundError:
        return None
    paths = (Path(str(file.locate())) for file in files if file.name in ("spinmark", "spinmark.exe"))
    return next((str(path) for path in paths if path.is_file()), None)


def program() -> str:
    found = os.environ.get("SPINMARK_PROGRAM") or _installed() or shutil.which("spinmark")
    if not found:
        raise SpinmarkError("the spinmark program was not found; install the package again, or set SPINMARK_PROGRAM")
    return found


def _text(value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(bool(value)).lower()
    if isinstance(value, (float, np.floating)):
        # A point's value seeds its chains, so np.arange's 5.400000000000001 must be the 5.4 that was meant.
        return f"{float(str(value)):.14g}"
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return _text(value[()])
    if isinstance(value, Iterable):
        return ",".join(_text(item) for item in value)
    return str(value)


def arguments(flags: Mapping[str, Any]) -> list[str]:
    """Write keywords as flags. A value of None leaves its flag out."""
    for own in ("format", "help"):
        if own in flags:
            raise InputError(f"{own} is not a keyword here, since the results come back as Python values")
    return [f"--{name.replace('_', '-')}={_text(value)}" for name, value in flags.items() if value is not None]


@dataclass(frozen=True)
class Output:
    results: str
    notes: list[str]


def _relay(stream: IO[str], notes: list[str], quiet: bool) -> None:
    """Show progress and warnings as they come. An error, which is last, is kept for the exception."""
    for line in stream:
        notes.append(line.rstrip("\n"))
        quiet = quiet or line.startswith(_ERROR_PREFIX)
        if not quiet:
            print(line, end="", file=sys.stderr, flush=True)


def _error_in(notes: list[str]) -> str:
    first = next((i for i, line in enumerate(notes) if line.startswith(_ERROR_PREFIX)), 0)
    return "\n".join(notes[first:]).removeprefix(_ERROR_PREFIX)


def run(command: str, flags: Mapping[str, Any], *paths: PathLike, quiet: bool = False) -> Output:
    """Run a command that prints JSON. After an interrupt it waits for the program to save, and raises that again."""
    line = [program(), command, *arguments(flags), "--format=json", "--", *map(_text, paths)]
    if sys.platform == "win32":  # there a signal can be sent only to a group
        group, stop = subprocess.CREATE_NEW_PROCESS_GROUP, signal.CTRL_BREAK_EVENT
    else:  # a second SIGINT, after the terminal's, would end the program before it has saved
        group, stop = 0, signal.SIGTERM
    notes: list[str] = []
    with (
        tempfile.TemporaryFile() as results,
        subprocess.Popen(
            line, stdin=subprocess.DEVNULL, stdout=results, stderr=subprocess.PIPE, creationflags=group
        ) as process,
    ):
        assert process.stderr is not None
        stream = io.TextIOWrapper(process.stderr, encoding="utf-8", errors="replace")
        try:
            _relay(stream, notes, quiet)
        except BaseException:
            process.send_signal(stop)
            _relay(stream, notes, quiet=True)
            process.wait()
            print(_error_in(notes[-2:]), file=sys.stderr)
            raise
        code = process.wait()
        if code != 0:
            raise _ERRORS.get(code, SpinmarkError)(_error_in(notes) or f"the program ended with status {code}")
        results.seek(0)
        return Output(results.read().decode(), notes)


def read_table(path: Path) -> pd.DataFrame:
    """Read one of the program's CSV files to the last bit."""
    # From 3.1 on, pandas rounds correctly by default, and warns of the option that asked for it.
    release = tuple(int(number) for number in pd.__version__.split(".")[:2])
    options: dict[str, Any] = {"float_precision": "round_trip"} if release < (3, 1) else {}
    table = pd.read_csv(path, dtype={"advice": str}, **options)
    for column in table.columns.intersection(["informed", "partial"]):
        table[column] = table[column].astype(bool)
    if "advice" in table:
        table["advice"] = table["advice"].fillna("")
    return table
