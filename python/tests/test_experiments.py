"""Several sizes and noise ratios, dynamics, rare errors and the further methods."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spinmark

AMP = {"method": "amp", "n": 64, "ebn0": 0, "realizations": 16, "backend": "cpu", "out": "run"}


def test_scaling_is_a_weighted_fit_to_the_summary():
    with pytest.raises(spinmark.InputError, match="three sizes"):
        _ = spinmark.simulate(**AMP).scaling
    run = spinmark.simulate(**AMP | {"n": [128, 256]})
    rows, fit = run.summary, run.scaling.set_index("quantity").loc["m"]
    line, covariance = np.polyfit(1 / rows.n, rows.m, 1, w=1 / rows.m_err, cov="unscaled")
    np.testing.assert_allclose([fit.slope, fit.infinite], line)
    np.testing.assert_allclose([fit.slope_err, fit.infinite_err], np.sqrt(np.diag(covariance)))
    assert (fit.sizes, fit.rs, fit.verdict) == (3, rows.m_rs[0], "ok")


def test_tables_that_were_deleted_are_derived_again():
    run = spinmark.simulate(**AMP | {"n": [16, 32, 64]}, dynamics=True)
    np.testing.assert_allclose(run.dynamics.groupby("n").m.last(), run.summary.m, atol=1e-4)
    for name in ("scaling", "dynamics"):
        path = Path("run", f"{name}.csv")
        path.rename("aside")
        pd.testing.assert_frame_equal(getattr(spinmark.load("run"), name), getattr(run, name))
        Path("aside").rename(path)


def test_dynamics_must_be_asked_for(run):
    with pytest.raises(spinmark.InputError, match="dynamics=True"):
        _ = run.dynamics


def test_computed_noise_ratios_name_the_same_points_as_typed_ones():
    typed = spinmark.simulate(**AMP, sigma_ratio="0.8:1.2:0.2")
    grown = spinmark.simulate(**AMP, sigma_ratio=np.arange(0.6, 1.3, 0.2))
    assert grown.summary.sigma_ratio.tolist() == [0.6, 0.8, 1, 1.2]
    assert grown.summary.m[1:].tolist() == typed.summary.m.tolist()


def test_rare_errors_reach_below_counting():
    run = spinmark.simulate(**AMP | {"n": 256, "ebn0": 4}, beta=0.125, rare_errors=True)
    assert 0 < run.summary.ber_message[0] < 1e-6 and run.summary.m.isna().all()
    assert run.to_xarray().ber_message.mean() == pytest.approx(run.summary.ber_message[0])


@pytest.mark.parametrize("method", ["matched-filter", "lmmse"])
def test_linear_decoders_decode_arrays(method):
    random = np.random.default_rng(1)
    code, message = random.choice([-1, 1], (8, 400)), random.choice([-1, 1], 8)
    observed = 1 + message @ code / np.sqrt(8) + 0.3 * random.normal(size=400)
    decoded = spinmark.decode(code, observed, message=message, method=method)
    np.testing.assert_array_equal(decoded.message, message)
    assert decoded.summary["method"] == method and decoded.message_mean.shape == (8,)


def test_columns_are_picked_in_pandas():
    with pytest.raises(spinmark.InputError, match="not a keyword"):
        spinmark.theory(columns="m")
