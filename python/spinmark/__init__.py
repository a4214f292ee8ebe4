"""Replica MCMC and replica theory for a hybrid watermarking model.

Each function runs the spinmark program. Its keywords are the command's flags, with _ for -.
docs/python.md describes them, and `spinmark COMMAND --help` lists the flags.
"""

import importlib.metadata as _metadata

from ._decode import Decoded, decode
from ._errors import InputError, SpinmarkError, Stopped
from ._run import Run, load, simulate
from ._theory import phase, theory

__all__ = ["Decoded", "InputError", "Run", "SpinmarkError", "Stopped", "decode", "load", "phase", "simulate", "theory"]

try:
    __version__ = _metadata.version("spinmark")
except _metadata.PackageNotFoundError:  # a source tree that was never installed
    __version__ = "0+unknown"
