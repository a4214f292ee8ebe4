"""Finding the program and running it."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ._errors import InputError, SpinmarkError, Stopped
from ._values import PathLike, arguments

_ERRORS = {2: InputError, 75: Stopped}
_ERROR_PREFIX = b"spinmark: "
_LONGEST_LINE = 16_000  # bytes; Windows takes 32,767 characters, with the quoting


def program() -> str:
    """Return the program inside this package. An editable install has none there, and uses that of its environment."""
    own = Path(__file__).with_name("bin") / ("spinmark.exe" if sys.platform == "win32" else "spinmark")
    if chosen := os.environ.get("SPINMARK_PROGRAM"):
        return chosen
    if own.is_file():
        return str(own)
    if found := shutil.which("spinmark", path=os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])):
        return found
    raise SpinmarkError("the spinmark program was not found; install the package again, or set SPINMARK_PROGRAM")


@dataclass(frozen=True)
class Output:
    """What the program wrote to stdout and to stderr. They stay bytes, since a path in them need not be UTF-8."""

    results: bytes
    notes: bytes


@contextlib.contextmanager
def _fitted(words: list[str]) -> Iterator[list[str]]:
    """Give arguments that fit on a command line. Long ones go into a file, which the program reads as @FILE."""
    for word in words:
        if "\0" in word:
            raise InputError(f"{word[:80]!r} holds a NUL character; give text, a path or numbers")
    joined = os.fsencode("\0".join(words))
    if len(joined) <= _LONGEST_LINE:
        yield words
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "arguments")
        path.write_bytes(joined)
        yield [f"@{path}"]


def _start(words: list[str], results: IO[bytes]) -> subprocess.Popen[bytes]:
    """Start the program so that it saves and ends when this process dies, which closes its stdin."""
    group = 0
    if sys.platform == "win32":  # there a signal can be sent only to a group
        group = subprocess.CREATE_NEW_PROCESS_GROUP
    try:
        return subprocess.Popen(
            [program(), *words],
            stdin=subprocess.PIPE,
            stdout=results,
            stderr=subprocess.PIPE,
            env={**os.environ, "SPINMARK_END_WITH_PARENT": "1"},
            creationflags=group,
        )
    except OSError as error:
        raise SpinmarkError(f"the program {program()} does not start: {error.strerror}") from error


def _stop(process: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        process.send_signal(signal.CTRL_BREAK_EVENT)
    else:  # a second SIGINT, after the terminal's, would end the program before it has saved
        process.send_signal(signal.SIGTERM)


def _relay(stream: IO[bytes], notes: list[bytes], quiet: bool) -> None:
    """Show progress and warnings as they come. An error, which is last, is kept for the exception."""
    for line in stream:
        notes.append(line)
        quiet = quiet or line.startswith(_ERROR_PREFIX)
        if not quiet:
            print(line.decode(errors="backslashreplace"), end="", file=sys.stderr, flush=True)


def _error_in(notes: list[bytes]) -> str:
    first = next((i for i, line in enumerate(notes) if line.startswith(_ERROR_PREFIX)), 0)
    return b"".join(notes[first:]).removeprefix(_ERROR_PREFIX).decode(errors="backslashreplace").rstrip("\n")


def run(command: str, flags: Mapping[str, Any], *paths: PathLike, form: str = "json", quiet: bool = False) -> Output:
    """Run a command. After an interrupt it waits for the program to save, and raises that again."""
    line = [command, *arguments(flags), f"--format={form}", "--", *map(os.fsdecode, paths)]
    notes: list[bytes] = []
    with _fitted(line) as words, tempfile.TemporaryFile() as results, _start(words, results) as process:
        assert process.stderr is not None
        try:
            _relay(process.stderr, notes, quiet)
        except BaseException:
            _stop(process)
            _relay(process.stderr, notes, quiet=True)
            process.wait()
            print(_error_in(notes[-2:]), file=sys.stderr)
            raise
        code = process.wait()
        if code != 0:
            raise _ERRORS.get(code, SpinmarkError)(_error_in(notes) or f"the program ended with status {code}")
        results.seek(0)
        return Output(results.read(), b"".join(notes))
