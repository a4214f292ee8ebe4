"""make test-python runs these with ArviZ 0 and again with ArviZ 1."""

import arviz
import numpy as np
import pytest


def test_rhat_of_arviz_equals_ours(run):
    for row in run.realizations.itertuples():
        rhat = arviz.rhat(run.to_arviz(row.point, row.realization))
        assert max(float(rhat["log_posterior"]), float(rhat["alignment"])) == pytest.approx(row.rhat, abs=1e-9)


def test_chains_are_replicas_and_draws_are_sweeps(run):
    m = run.to_arviz(0, 0).posterior["m"]
    kept = run.traces["sweep"][0] >= 0
    assert m.dims == ("chain", "draw")
    np.testing.assert_array_equal(m["draw"], run.traces["sweep"][0][kept])
    np.testing.assert_array_equal(m, run.traces["m"][0][:, kept])


def test_summary_of_the_notebook(run):
    table = arviz.summary(run.to_arviz(), var_names=["m", "log_posterior"])
    assert set(table.index) == {"m", "log_posterior"}
