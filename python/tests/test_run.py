import _thread
import io
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import spinmark
from spinmark._program import program

TINY = {"n": 32, "ebn0": 2, "realizations": 2, "burn_in": 10, "sweeps": 20, "backend": "cpu"}


def test_tables_are_the_programs(run):
    printed = subprocess.check_output([program(), "report", run.path, "--format", "json"], text=True)
    want = pd.read_json(io.StringIO(printed), precise_float=True)
    assert run.summary.m.tolist() == want.m.tolist()
    assert run.summary.informed.dtype == bool
    np.testing.assert_allclose(run.realizations.groupby("point").m.mean(), run.summary.m)
    np.testing.assert_allclose((run.overlaps.density * run.overlaps.width).sum(), 4)


def test_xarray_keeps_each_value_in_its_place(run):
    data, last = run.to_xarray(), run.realizations.iloc[-2]
    own = data.sel(point=last.point, realization=last.realization)
    assert own.m == last.m and own.ebn0 == last.ebn0
    np.testing.assert_array_equal(own.trace_m, run.traces["m"][-2])


def test_spin_samples_are_signs(run):
    message = run.spins(1)["message"]
    assert message.shape == (3, 4, 2, 128) and set(np.unique(message)) == {-1, 1}


def test_report_shows_as_a_frame(run):
    page = run._repr_html_()
    assert page.startswith("<iframe sandbox") and "&lt;svg" in page and "<svg" not in page


def test_folder_is_found_without_out_and_grows():
    first = spinmark.simulate(**TINY)
    assert first.path.parent.name == "runs" and len(first.resume(realizations=3).realizations) == 3
    with pytest.raises(spinmark.InputError, match="traces=True"):
        first.to_arviz()


@pytest.mark.parametrize(
    ("flags", "message"),
    [({"n": 0}, "--n 0 is out of range"), ({"realisations": 3}, "realizations"), ({"format": "csv"}, "not a keyword")],
)
def test_bad_input_raises_the_programs_message(flags, message):
    with pytest.raises(ValueError, match=message):
        spinmark.simulate(**flags)


def test_a_stopped_run_loads_as_partial():
    for limit in ("1s", "4s", "16s"):  # a loaded machine may finish no realization in a second
        with pytest.raises(spinmark.Stopped, match="spinmark resume"):
            spinmark.simulate(**TINY | {"realizations": 10**6}, time_limit=limit, out="run")
        run = spinmark.load("run")
        if len(run.realizations) > 0:
            break
    assert run.partial and 0 < len(run.realizations) < 10**6
    with pytest.raises(spinmark.InputError, match="nowhere"):
        spinmark.load("nowhere")


def test_progress_shows_and_an_interrupt_saves(monkeypatch):
    class Screen(io.StringIO):
        def write(self, text):
            if "elapsed" in text:
                _thread.interrupt_main(signal.SIGINT)
            return super().write(text)

    monkeypatch.setattr(sys, "stderr", Screen())
    with pytest.raises(KeyboardInterrupt):
        spinmark.simulate(**TINY | {"realizations": 10**6}, save_every="1h", out="run")
    assert "spinmark resume" in sys.stderr.getvalue()
    assert len(spinmark.load("run").realizations) > 0
