"""Runs the tutorial and the notebook as a reader would."""

import os
import re
import subprocess
from pathlib import Path

import nbclient
import nbformat

import spinmark
from spinmark._program import program

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_tutorial_ends_with_a_converged_figure():
    blocks = re.findall(r"```sh\n(.*?)```", (DOCS / "tutorial.md").read_text(encoding="utf-8"), re.DOTALL)
    script = "".join(block for block in blocks if "pip install" not in block)
    path = f"{Path(program()).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["sh", "-e", "-c", script], check=True, env={**os.environ, "PATH": path})
    assert set(spinmark.load("first").summary.verdict) == {"ok"}
    assert Path("first/figures/observables.pdf").exists()


def test_notebook_ends_with_a_converged_figure():
    nbclient.NotebookClient(nbformat.read(DOCS / "tutorial.ipynb", as_version=4), timeout=600).execute()
    assert set(spinmark.load("notebook-run").summary.verdict) == {"ok"}
    assert Path("ber.pdf").exists()
