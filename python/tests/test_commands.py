import numpy as np
import pytest

import spinmark


def test_theory_and_phase():
    assert spinmark.theory(alpha=3, ebn0=5.2).at_index[0] == pytest.approx(1.078, abs=1e-3)
    assert spinmark.theory(alpha=3, ebn0=5.2).susceptibility.isna().all()
    assert spinmark.phase(alpha=3).ebn0.round(4).tolist() == [4.9388, 5.4538]


def test_decode_arrays_and_files():
    random = np.random.default_rng(1)
    code, message = random.choice([-1, 1], (40, 200)), random.choice([-1, 1], 40)
    observed = message @ code / np.sqrt(40) + 0.3 * random.normal(size=200)
    decoded = spinmark.decode(code, observed, message=message, no_image=True)
    np.testing.assert_array_equal(decoded.message, message)
    assert decoded.verdict == "ok" and decoded.summary["ber_message"] == 0 and decoded.image.size == 0

    np.savez("-odd name.npz", code=code, observed=observed)
    np.testing.assert_array_equal(spinmark.decode("-odd name.npz", no_image=True).message_mean, decoded.message_mean)
    with pytest.raises(spinmark.InputError, match="observed"):
        spinmark.decode(code, np.full(200, np.nan))
