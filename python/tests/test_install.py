"""make test-python runs these after a plain install, and again after pip install --target."""

import os
import subprocess
from pathlib import Path

import pytest

import spinmark
from spinmark._program import program


def test_package_runs_its_own_program(tmp_path, monkeypatch):
    other = tmp_path / "spinmark"
    other.write_text("#!/bin/sh\nexit 1\n")
    other.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    assert Path(program()).is_relative_to(Path(spinmark.__file__).parent)
    assert spinmark.theory(ebn0=1).ebn0.tolist() == [1]


def test_version_is_the_programs():
    printed = subprocess.check_output([program(), "--version"], text=True)
    assert spinmark.__version__ in printed.replace("+", " ").split()


def test_a_program_that_does_not_start_is_named(monkeypatch):
    monkeypatch.setenv("SPINMARK_PROGRAM", "/no/such/spinmark")
    with pytest.raises(spinmark.SpinmarkError, match="/no/such/spinmark does not start"):
        spinmark.theory()
