"""The linear decoders against a dense solve."""

import subprocess

import numpy as np
import pytest

import spinmark
from spinmark._program import program

SIGMA = np.sqrt(0.5 * 10**-0.4)  # at 4 dB
METHODS = ["matched-filter", "lmmse"]


def generate(*flags):
    subprocess.run([program(), "generate", "--ebn0", "4", "--out", "in.npz", *flags], check=True, capture_output=True)
    return dict(np.load("in.npz"))


def image_variance(prior, alpha):
    if prior == "lattice":
        return 1 - (1 - np.sinh(2 * alpha) ** -4) ** 0.25
    r = 1.0
    for _ in range(200):
        r = np.tanh(alpha * r)
    return 1 - r**2


def dense(method, code, centred, noise):
    a = code.T / np.sqrt(len(code))
    u = a.T @ centred
    return np.linalg.solve(a.T @ a + noise * np.eye(len(code)), u) if method == "lmmse" else u


def assert_same_signs(decisions, outputs):
    clear = np.abs(outputs) > 1e-4 * outputs.std()
    assert clear.mean() > 0.99
    np.testing.assert_array_equal(decisions[clear], np.sign(outputs[clear]))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("beta", "prior", "alpha", "ratio", "informed"),
    [
        (0.5, "curie-weiss", 1.5, 1, False),
        (1, "curie-weiss", 1.5, 1, True),
        (1.5, "curie-weiss", 1.5, 0.3, True),
        (1, "lattice", 0.5, 2, False),
    ],
)
def test_decisions_are_those_of_a_dense_solve(method, beta, prior, alpha, ratio, informed):
    arrays = generate("--n", "900", "--beta", str(beta), "--prior", prior, "--alpha0", str(alpha))
    code, y, image = arrays["code"], arrays["observed"].ravel(), arrays["image"].ravel()
    noise = (ratio * SIGMA) ** 2 + (0 if informed else image_variance(prior, alpha))
    outputs = dense(method, code, y - (image if informed else y.mean()), noise)

    decoded = spinmark.decode("in.npz", method=method, sigma=ratio * SIGMA, alpha=alpha, prior=prior, informed=informed)
    assert decoded.verdict == "ok"
    assert_same_signs(decoded.message, outputs)
    signal = decoded.message.astype(float) @ code / np.sqrt(len(code))
    assert_same_signs(decoded.image, image if informed else y - signal)

    # A study decodes the same instance in the same way.
    row = spinmark.simulate(
        method=method, n=900, beta=beta, ebn0=4, prior=prior, alpha0=alpha, alpha=alpha,
        sigma_ratio=ratio, informed=informed, realizations=1,
    ).summary  # fmt: skip
    assert row.ber_message[0] == pytest.approx(np.mean(decoded.message != arrays["message"]))


@pytest.mark.parametrize("method", METHODS)
def test_own_code_at_another_gain_and_offset(method):
    random = np.random.default_rng(1)
    code, message = random.choice([-1, 1], (300, 900)), random.choice([-1, 1], 300)
    grey = 128 + 20 * (message @ code / np.sqrt(300) + SIGMA * random.normal(size=900))

    decoded = spinmark.decode(code, grey, method=method, no_image=True)
    gain, offset, sigma = (decoded.summary[name] for name in ("gain", "offset", "sigma"))
    assert gain == pytest.approx(20, rel=0.1) and offset == pytest.approx(128, abs=2)
    assert_same_signs(decoded.message, dense(method, code, (grey - offset) / gain, (sigma / gain) ** 2))
