"""Replica MCMC and replica theory for a hybrid watermarking model.

Each function runs the spinmark program. Its keywords are the command's flags, with _ for -.
docs/python.md describes them, and `spinmark COMMAND --help` lists the flags.
"""

from ._decode import Decoded, decode
from ._program import InputError, SpinmarkError, Stopped
from ._run import Run, load, simulate
from ._theory import phase, theory

__all__ = ["Decoded", "InputError", "Run", "SpinmarkError", "Stopped", "decode", "load", "phase", "simulate", "theory"]
