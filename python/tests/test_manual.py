"""Runs the tutorial, the notebook and the recipes as a reader would."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import nbclient
import nbformat
import pytest

import spinmark
from spinmark._program import program

DOCS = Path(__file__).resolve().parents[2] / "docs"
RECIPES = (DOCS / "recipes.md").read_text(encoding="utf-8").split("\n## ")[1:]

# Flags that end each study of a recipe, to make it small. The last value of a flag counts.
SMALLER = {
    "A waterfall": "--n 128 --realizations 64",
    "Finite size": "--n 64,128,256 --realizations 32",
    "Noise mismatch": "--n 64 --realizations 8 --max-sweeps 512",
    "Free energy": "--n 64 --sweeps 200",
    "Dynamics": "--n 256",
}


def commands_in(page):
    blocks = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)
    return "".join(block for block in blocks if "pip install" not in block)


def run(script):
    path = f"{Path(program()).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["sh", "-e", "-c", script], check=True, env={**os.environ, "PATH": path})


def title_of(recipe):
    return recipe.splitlines()[0]


@pytest.mark.parametrize("recipe", RECIPES, ids=title_of)
def test_recipe_draws_the_figure_that_it_names(recipe):
    shutil.copytree(DOCS.parent / "examples", "examples")
    script = commands_in(recipe).replace("\\\n", "")
    run(re.sub(r"spinmark simulate .*", rf"\g<0> {SMALLER[title_of(recipe)]}", script))
    [figure] = map(Path, re.findall(r"The figure is `(.*?)`", recipe))
    assert figure.exists()
    assert figure.with_suffix(".pdf").exists()
    assert (figure.parents[1] / "report.html").exists()


def test_tutorial_ends_with_a_converged_figure():
    run(commands_in((DOCS / "tutorial.md").read_text(encoding="utf-8")))
    assert set(spinmark.load("first").summary.verdict) == {"ok"}
    assert Path("first/figures/observables.pdf").exists()


def test_notebook_ends_with_a_converged_figure():
    nbclient.NotebookClient(nbformat.read(DOCS / "tutorial.ipynb", as_version=4), timeout=600).execute()
    assert set(spinmark.load("notebook-run").summary.verdict) == {"ok"}
    assert Path("ber.pdf").exists()
