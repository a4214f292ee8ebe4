import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import spinmark


def tiny(**flags):
    return spinmark.simulate(**{"method": "amp", "n": 64, "realizations": 4, "backend": "cpu"} | flags)


def drawn(run, *arguments, **keywords):
    ax = Figure().subplots()
    assert run.plot(*arguments, ax=ax, **keywords) is ax
    ax.figure.savefig("plot.svg")
    return ax


def curves(ax):
    return [line.get_xydata() for line in ax.lines if line.get_gid() == "theory"]


def markers(ax, chosen=lambda line: True):
    lines = [bars.lines[0] for bars in ax.containers]
    return sorted(tuple(place) for line in lines if chosen(line) for place in line.get_xydata())


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def places(rows, x, y):
    return sorted(zip(rows[x], rows[y], strict=True))


@pytest.fixture(scope="module")
def mismatch(tmp_path_factory):
    return tiny(n=[32, 64], ebn0=3, sigma_ratio=[0.5, 1, 1.5], out=tmp_path_factory.mktemp("mismatch"))


def test_points_bars_and_doubts_are_those_of_the_summary(mismatch):
    ax, rows = drawn(mismatch, "m", x="sigma_ratio"), mismatch.summary
    assert markers(ax) == places(rows, "sigma_ratio", "m")
    doubtful = rows[rows.verdict != "ok"]
    assert 0 < len(doubtful) < len(rows)
    assert markers(ax, lambda line: line.get_markerfacecolor() == "none") == places(doubtful, "sigma_ratio", "m")
    lengths = [np.ptp(bar[:, 1]) for bars in ax.collections for bar in bars.get_segments()]
    np.testing.assert_allclose(sorted(lengths), sorted(2 * rows.m_err))
    assert legend(ax) == ["$N$ = 32", "$N$ = 64", "failed a check", "AT-unstable", "theory"]


def test_the_shaded_range_ends_on_the_at_line(mismatch):
    ax = drawn(mismatch, "m", x="sigma_ratio")
    (band,) = ax.patches
    start, end = band.get_window_extent().transformed(ax.transData.inverted()).intervalx
    assert start == pytest.approx(0.5)
    assert spinmark.theory(ebn0=3, sigma_ratio=end).at_index[0] == pytest.approx(1, abs=1e-3)


def test_each_size_stands_on_level_lines(mismatch):
    ax, rows = drawn(mismatch, "m", x="n"), mismatch.summary
    np.testing.assert_allclose(curves(ax), [[[32, m], [64, m]] for m in rows.m_rs.unique()])
    assert len(ax.patches) == 1


@pytest.mark.parametrize(
    ("quantity", "x", "flags"),
    [
        ("ber_message", "ebn0", {"ebn0": [0, 1, 2], "method": "matched-filter"}),
        ("ber_message", "beta", {"beta": [0.02, 0.5], "method": "lmmse", "prior": "lattice", "alpha0": 0.5}),
        ("ber_message", "ebn0", {"ebn0": [6, 8], "beta": 0.25, "rare_errors": True}),
        ("image_m", "alpha", {"alpha": [1.5, 2, 2.5], "sigma_ratio": 1.2}),
        ("m", "ebn0", {"informed": True}),
        ("free_energy", "ebn0", {"ebn0": [0, 2], "method": "anneal", "sweeps": 20}),
    ],
)
def test_the_curve_meets_the_theory_of_each_row(quantity, x, flags):
    run = tiny(**{"ebn0": 2} | flags)
    ax = drawn(run, quantity, x=x)
    (curve,) = curves(ax)
    assert len(curve) > 100
    np.testing.assert_allclose(np.interp(run.summary[x], *curve.T), run.summary[f"{quantity}_rs"], rtol=1e-6)
    assert len(markers(ax)) == len(run.summary) * (2 if quantity == "free_energy" else 1)


def test_amp_has_its_own_branch_and_the_curve_breaks_at_the_jump():
    run = tiny(beta=[1.2, 1.3, 1.4], ebn0=7)
    assert run.summary.m_rs[1] < spinmark.theory(beta=1.3, ebn0=7).m[0] - 0.1
    (curve,) = curves(drawn(run, "m", x="beta"))
    assert np.isnan(curve[:, 1]).sum() == 1
    assert curve[np.isclose(curve[:, 0], 1.3), 1] == pytest.approx([run.summary.m_rs[1]])


def test_no_errors_give_a_bound_and_theory_does_not_stretch_the_axis():
    run = tiny(beta=0.25, ebn0=[-2, 14])
    ax, bound = drawn(run), run.summary.ber_message_upper[1]
    assert markers(ax, lambda line: line.get_marker() == "v") == [(14, bound)]
    assert ax.get_yscale() == "log" and run.summary.ber_message_rs[1] < bound / 100 < ax.get_ylim()[0] < bound


def test_the_style_is_the_users():
    run, before = tiny(prior="lattice", alpha0=0.3, ebn0=[0, 2]), dict(matplotlib.rcParams)
    ax = Figure().subplots()
    ax.set(xlabel="mine", prop_cycle=matplotlib.cycler(color=["teal"]))
    run.plot("m", ax=ax)
    run.plot("image_m", ax=ax, c="red", fmt="x", label="pixels")
    assert ax.containers[0].lines[0].get_color() == "teal"
    assert ax.containers[-1].lines[0].get_color() == "red" and ax.containers[-1].lines[0].get_marker() == "x"
    assert legend(ax)[:2] == ["AMP", "pixels"] and ax.get_xlabel() == "mine"
    assert curves(ax) == []  # a lattice has no replica theory
    assert dict(matplotlib.rcParams) == before


def test_mistakes_name_the_way_out(mismatch, monkeypatch):
    with pytest.raises(spinmark.InputError, match="nearest that it has are ber_message"):
        mismatch.plot("ber_mesage")
    with pytest.raises(spinmark.InputError, match="use one of n, ebn0"):
        mismatch.plot(x="snr")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"spinmark\[plot\]"):
        mismatch.plot()
