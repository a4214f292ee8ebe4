import pytest

import spinmark


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "a b"
    return spinmark.simulate(n=128, ebn0=[1, 3], realizations=3, sweeps="auto", traces=True, spin_samples=2, out=folder)
