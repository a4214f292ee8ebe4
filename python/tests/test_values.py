import os
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import xarray

import spinmark
from spinmark._values import arguments

POINTS = [4.0, 5.0, 6.0]


def test_keywords_become_flags():
    flags = {"ebn0": np.arange(5, 5.5, 0.2), "n": 1e4, "alpha": np.float32(1.2), "informed": False, "out": None}
    assert arguments(flags) == ["--ebn0=5,5.2,5.4", "--n=10000", "--alpha=1.2", "--informed=false"]


@pytest.mark.parametrize(
    ("start", "step", "dtype"),
    [("-1", "0.2", float), ("-10", "0.1", float), ("-20", "0.01", float), ("3", "-0.3", float), ("-1", "0.2", "f4")],
)
def test_arange_gives_the_points_that_one_would_type(start, step, dtype):
    computed = np.arange(float(start), -float(start), float(step), dtype=dtype)
    typed = [f"{float(Decimal(start) + i * Decimal(step)):g}" for i in range(len(computed))]
    assert arguments({"ebn0": computed}) == ["--ebn0=" + ",".join(typed)]
    assert [arguments({"ebn0": value})[0] for value in computed] == [f"--ebn0={text}" for text in typed]


def test_other_numbers_are_not_rounded():
    flags = {"ebn0": [1e-12, 4.99999999999, 1 / 3], "sigma": 1e-12 / 3}
    assert arguments(flags) == ["--ebn0=1e-12,4.99999999999,0.33333333333333", "--sigma=3.3333333333333e-13"]


@pytest.mark.parametrize(
    "value",
    [
        pd.DataFrame(POINTS),
        pd.DataFrame([POINTS]),
        pd.Series(POINTS, index=[7, 8, 9], dtype="Float64"),
        pd.Series(["4", "5", "6"]),
        pd.Index(POINTS),
        xarray.DataArray(POINTS, coords={"x": [7, 8, 9]}),
        list(xarray.DataArray(POINTS)),
        np.array([POINTS]),
        np.ma.masked_values([4, -99, 5, 6], -99),
        list(np.ma.masked_values([4, -99, 5, 6], -99)),
        [4, (np.array(5.0), Decimal(6))],
        range(4, 7),
        b"4,5,6",
    ],
    ids=lambda value: type(value).__name__,
)
def test_containers_stand_for_their_values(value):
    assert arguments({"ebn0": value}) == ["--ebn0=4,5,6"]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (pd.DataFrame([POINTS, POINTS]), "3 columns"),
        ({4: 5}, "named entries"),
        (xarray.Dataset({"ebn0": ("x", POINTS)}), "named entries"),
        (np.ma.masked, "empty"),
        (pd.Series([4, None], dtype="Float64"), "not a decimal number"),
        ("4\0--all", "NUL"),
    ],
)
def test_unclear_values_are_refused(value, message):
    with pytest.raises(spinmark.InputError, match=message):
        spinmark.theory(ebn0=value)


def test_list_longer_than_a_command_line():
    assert spinmark.theory(ebn0=[1 / 3] * 20_000 + [2]).ebn0.round(2).tolist() == [0.33, 2]


@pytest.fixture
def instance():
    random = np.random.default_rng(1)
    code, message = random.choice([-1, 1], (8, 64)), random.choice([-1, 1], 8)
    return {"code": code, "observed": message @ code / np.sqrt(8) + 0.3 * random.normal(size=64), "message": message}


@pytest.mark.parametrize("name", ["code", "observed", "message"])
def test_decode_refuses_masked_values(instance, name):
    masked = np.ma.array(instance[name])
    masked[0] = np.ma.masked
    with pytest.raises(spinmark.InputError, match=f"{name} has [0-9]+ masked"):
        spinmark.decode(**instance | {name: masked})


def test_decode_refuses_what_is_no_array(instance):
    with pytest.raises(spinmark.InputError, match="code has 64 masked"):
        spinmark.decode([np.ma.masked_all(64), *instance["code"][1:]], instance["observed"])
    for code in ([[1, -1], [1]], {"code": 1}, xarray.Dataset({"code": ("x", [1, -1])})):
        with pytest.raises(spinmark.InputError, match="code is not an array of numbers"):
            spinmark.decode(code, instance["observed"])


@pytest.mark.parametrize("wrap", [np.ma.array, xarray.DataArray, lambda array: pd.DataFrame(array).convert_dtypes()])
def test_decode_takes_array_likes(instance, wrap):
    decoded = spinmark.decode(**{name: wrap(array) for name, array in instance.items()}, no_image=True, method="amp")
    np.testing.assert_array_equal(decoded.message, instance["message"])


@pytest.mark.parametrize("name", [b"caf\xe9", os.fsdecode(b"caf\xe9"), "two\r\nlines"])
def test_any_path_works(instance, name):
    run = spinmark.simulate(n=16, ebn0=4, realizations=2, method="amp", out=name)
    assert os.fsencode(run.path.name) == os.fsencode(name)
    assert spinmark.load(name).summary.equals(run.summary)
    assert b"spinmark.Run" in repr(run).encode() and b"iframe" in run._repr_html_().encode()

    np.savez(run.path / "instance.npz", **instance)
    decoded = spinmark.decode(os.fsencode(run.path / "instance.npz"), no_image=True, method="amp")
    np.testing.assert_array_equal(decoded.message, instance["message"])
