"""A Run is one state of its folder, and that state is the current one."""

import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import spinmark
from spinmark import _snapshot

STUDY = {"n": 16, "realizations": 2, "burn_in": 4, "sweeps": 16, "traces": True, "spin_samples": 1, "backend": "cpu"}
SAMPLES = Path(__file__).resolve().parents[2] / "sim/testdata"


def assert_same(got, want):
    for table in ("summary", "realizations", "overlaps"):
        assert getattr(got, table).equals(getattr(want, table)), table
    np.testing.assert_equal(got.traces, want.traces)
    np.testing.assert_equal(got.spins(0), want.spins(0))


def files_of(folder):
    return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


@pytest.mark.parametrize("map_from", [0, _snapshot._MAP_FROM])
def test_run_outlasts_changes_to_its_folder(monkeypatch, map_from):
    monkeypatch.setattr(_snapshot, "_MAP_FROM", map_from)
    want = spinmark.simulate(**STUDY, ebn0=[4, 8], out="untouched")
    first = spinmark.simulate(**STUDY, ebn0=[4, 8], out="run")
    assert spinmark.simulate(**STUDY, ebn0=[0, 4, 8], out="run").summary.ebn0[0] == 0
    shutil.rmtree("run")
    assert_same(first, want)
    assert_same(pickle.loads(pickle.dumps(first)), want)
    assert first.to_xarray().ebn0.values.tolist() == [4, 8] and "svg" in first._repr_html_()


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    """A run that has gained a point, and a copy of its folder from before that."""
    folder = tmp_path_factory.mktemp("grown")
    spinmark.simulate(**STUDY, ebn0=4, out=folder / "run")
    shutil.copytree(folder / "run", folder / "before")
    return spinmark.simulate(**STUDY, ebn0=[0, 4], out=folder / "run"), folder / "before"


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("summary.csv", "old with a new date"),
        ("realizations.csv", "old with a new date"),
        ("traces/m.npy", "old"),
        ("traces/message_0.npy", "missing"),
    ],
)
def test_load_trusts_no_stale_file(grown, monkeypatch, name, fault):
    monkeypatch.setattr(_snapshot, "_MAP_FROM", 0)
    want, before = grown
    folder = Path(shutil.copytree(want.path, "run"))
    (folder / name).unlink()
    if fault != "missing":
        (shutil.copy2 if fault == "old" else shutil.copy)(before / name, folder / name)
    files = files_of(folder)
    assert_same(spinmark.load(folder), want)
    assert files_of(folder) == files


def test_current_tables_are_not_written_again(grown, monkeypatch):
    want, _ = grown
    monkeypatch.delattr(_snapshot, "_derived")
    assert_same(spinmark.load(want.path), want)
    assert_same(spinmark.Run(want.path, False), want)


def test_tables_that_change_while_being_read_are_dropped(grown, monkeypatch):
    want, before = grown
    folder, read = Path(shutil.copytree(want.path, "run")), _snapshot._read

    def read_beside_a_writer(*files):
        shutil.copy(before / "realizations.csv", folder)
        return read(*files)

    monkeypatch.setattr(_snapshot, "_read", read_beside_a_writer)
    assert_same(spinmark.load(folder), want)


def make_read_only(folder, monkeypatch):
    for path in files_of(folder):
        path.chmod(0o555)
    if os.geteuid() == 0:  # root would write there all the same
        wrapper = Path("unprivileged").absolute()
        wrapper.write_text(f'#!/bin/sh\nexec setpriv --bounding-set=-all "{spinmark._program.program()}" "$@"\n')
        wrapper.chmod(0o755)
        monkeypatch.setenv("SPINMARK_PROGRAM", str(wrapper))


def test_finished_study_is_read_from_a_read_only_folder(monkeypatch):
    want = spinmark.simulate(**STUDY, ebn0=4)
    make_read_only(want.path, monkeypatch)
    again = spinmark.simulate(**STUDY, ebn0=4)
    assert again.path == want.path
    assert_same(again, want)


@pytest.mark.parametrize("sample", ["format1-sampler1/finished", "format3-sampler1/stopped"])
def test_read_only_folder_loads(tmp_path, monkeypatch, sample):
    folder = Path(shutil.copytree(SAMPLES / sample, tmp_path / "run"))
    make_read_only(folder, monkeypatch)
    run = spinmark.load(folder)
    assert run.partial == sample.endswith("stopped") and len(run.realizations) == run.summary.realizations.sum() > 0
    assert str(folder) in run._repr_html_()
    with pytest.raises(spinmark.InputError, match="cannot be written"):
        run.resume(realizations=100)
