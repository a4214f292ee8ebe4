"""Write reference.json: chains with the R-hat and ESS that ArviZ gives them.

Run in this folder, after `pip install arviz==0.22.0`:  python make_reference.py
"""

import json
from pathlib import Path
from typing import TypeAlias

import arviz
import numpy as np
from numpy.typing import NDArray

Chains: TypeAlias = NDArray[np.float64]
generator = np.random.default_rng(1)


def autoregressive(chains: int, draws: int, memory: float) -> Chains:
    x = generator.standard_normal((chains, draws))
    for t in range(1, draws):
        x[:, t] = memory * x[:, t - 1] + np.sqrt(1 - memory**2) * x[:, t]
    return x


def cases() -> dict[str, Chains]:
    return {
        "independent": autoregressive(4, 128, 0),
        "correlated": autoregressive(4, 128, 0.8),
        "very slow": autoregressive(4, 100, 0.995),
        "antithetic": autoregressive(3, 60, -0.7),
        "odd length": autoregressive(2, 101, 0.5),
        "shortest": autoregressive(4, 4, 0),
        "short": autoregressive(5, 11, 0.6),
        "one chain": autoregressive(1, 128, 0.6),
        "shifted chain": autoregressive(4, 64, 0.3) + np.array([[0], [0], [0], [2]]),
        "wider chain": autoregressive(4, 64, 0.3) * np.array([[1], [1], [1], [5]]),
        "trend": autoregressive(2, 80, 0.2) + np.linspace(0, 3, 80),
        "heavy tails": generator.standard_cauchy((4, 50)),
        "ties": np.round(autoregressive(4, 90, 0.7)),
        "rare flips": np.where(autoregressive(4, 128, 0.7) > 2, 1022.0, 1024.0),
    }


def describe(name: str, chains: Chains) -> str:
    chains = np.round(chains * 256) / 256 + 0.0  # exact in float32
    # ArviZ declines to give R-hat for one chain.
    rhat = float(arviz.rhat(chains, method="rank")) if len(chains) > 1 else None
    return json.dumps(
        {
            "name": name,
            "arviz": arviz.__version__,
            "rhat": rhat,
            "ess": float(arviz.ess(chains, method="bulk")),
            "draws": chains.T.tolist(),
        },
        separators=(",", ":"),
    )


if __name__ == "__main__":
    lines = ",\n".join(describe(name, chains) for name, chains in cases().items())
    Path("reference.json").write_text(f"[\n{lines}\n]\n", encoding="utf-8")
