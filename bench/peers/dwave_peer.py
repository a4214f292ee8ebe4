"""Sampling the watermarking posterior with dwave-samplers, as a yardstick.

    dwave_peer.py Gibbs|Metropolis N K alpha0 alpha samples chains sweeps ebn0...

The arguments and the output follow baseline.c: a row for each point (ebn0 m m_err), then the
seconds of one chain-sweep. Chains start at the truth, and m comes from their last states.
"""

import math
import sys
import time

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def draw_image(rng: np.random.Generator, n: int, alpha0: float) -> Floats:
    """Draw a Curie-Weiss image: first its sum, then the places of its +1 pixels."""
    ups = np.arange(n + 1)
    log_choose = np.array([-math.lgamma(u + 1) - math.lgamma(n - u + 1) for u in ups])
    log_weight = log_choose + alpha0 * (2 * ups - n) ** 2 / (2 * n)
    weight = np.exp(log_weight - log_weight.max())
    count = rng.choice(ups, p=weight / weight.sum())
    return rng.permutation(np.where(np.arange(n) < count, 1.0, -1.0))


def ising(code: Floats, y: Floats, variance: float, alpha: float) -> dimod.BinaryQuadraticModel:
    """Write -ln P(x, g) as an Ising model on the K message bits and then the N pixels."""
    k, n = code.shape
    chips = code / math.sqrt(k)
    couplings = np.block(
        [
            [chips @ chips.T / variance, chips / variance],
            [np.zeros((n, k)), np.full((n, n), -alpha / n)],
        ]
    )
    fields = -np.concatenate([chips @ y, y]) / variance
    return dimod.BinaryQuadraticModel(fields, np.triu(couplings, 1), 0.0, "SPIN")


def sample(
    model: dimod.BinaryQuadraticModel, rule: str, start: Floats, chains: int, sweeps: int, seed: int
) -> tuple[Floats, float]:
    """Return the last states and the seconds of one chain.

    The clock runs from the end of one chain to the end of the next, so building the sampler's
    graph is not counted. That takes one chain more than was asked for.
    """
    ends: list[float] = []

    def note_time() -> bool:
        ends.append(time.perf_counter())
        return False

    result = SimulatedAnnealingSampler().sample(
        model,
        num_reads=chains + 1,
        beta_schedule_type="custom",
        beta_schedule=np.ones(sweeps),
        proposal_acceptance_criteria=rule,
        initial_states=(start.astype(np.int8), range(len(start))),
        initial_states_generator="tile",
        seed=seed,
        interrupt_function=note_time,
    )
    order = [result.variables.index(v) for v in range(len(start))]
    return result.record.sample[:, order].astype(np.float64), (ends[-1] - ends[0]) / chains


def main(rule: str, args: list[str]) -> None:
    n, k, samples, chains, sweeps = (int(args[i]) for i in (0, 1, 4, 5, 6))
    alpha0, alpha = float(args[2]), float(args[3])
    points = [float(a) for a in args[7:]]
    rng = np.random.default_rng(1)
    overlaps = np.empty((samples, len(points)))
    seconds = 0.0
    for i in range(samples):
        code = rng.choice([-1.0, 1.0], (k, n))
        message, image = rng.choice([-1.0, 1.0], k), draw_image(rng, n, alpha0)
        truth = np.concatenate([message, image])
        for p, ebn0 in enumerate(points):
            variance = 10 ** (-ebn0 / 10) / 2
            y = image + message @ code / math.sqrt(k) + rng.normal(0, math.sqrt(variance), n)
            model = ising(code, y, variance, alpha)
            seed = int(rng.integers(2**31))
            states, spent = sample(model, rule, truth, chains, sweeps, seed)
            overlaps[i, p] = (states[:, :k] @ message).mean() / k
            # Each chain also computes its first fields and its last energy. Take those out.
            seconds += (spent - sample(model, rule, truth, chains, 1, seed)[1]) / (sweeps - 1)
    for ebn0, m in zip(points, overlaps.T, strict=True):
        error = m.std(ddof=1) / math.sqrt(samples) if samples > 1 else 0.0
        print(f"{ebn0:g} {m.mean():.5f} {error:.5f}")
    print(f"{seconds / overlaps.size:.4g}")


if __name__ == "__main__":
    if len(sys.argv) < 10:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:])
