"""Search each rung of chapter 10's ladder from random starts: `python -m benchmarks.ladder`.

Prints the table of docs/ladder.md. With `--write` it also stores each best point, from which the
chapter begins its own search.
"""

import argparse
import json
from pathlib import Path

import numpy as np

from sargent89 import geweke
from sargent89.estimation import ConvergenceError, Fit
from sargent89.evidence import ladder

STARTS = 12
SAME = 0.05  # log likelihoods this close are one peak
FILE = Path(__file__).parents[1] / "code/sargent89/data/ladder_starts.json"


def random_start(names: list[str], rng: np.random.Generator) -> dict[str, float]:
    """Standard deviations from 0.1 to 0.8, autocorrelations from 0.5 to 0.99, a2 within 0.7."""
    ranges = {"s": (0.1, 0.8), "r": (0.5, 0.99), "a": (-0.7, 0.7)}
    return {name: rng.uniform(*ranges[name[0]]) for name in names}


def search(rung: str) -> list[Fit]:
    """Where each start ends, highest first."""
    z, rng, fits = ladder.detrended(), np.random.default_rng(0), []
    for _ in range(STARTS):
        try:
            fits.append(ladder.climb(rung, z, random_start(ladder.RUNGS[rung].free, rng)))
        except ConvergenceError as failure:
            fits.append(failure.fit)
    return sorted(fits, key=lambda fit: -fit.loglike)


def tidy(point: dict[str, float]) -> dict[str, float]:
    """Four decimals. An error of size zero has no autocorrelation to keep."""
    absent = [f"rho_{series}" for series in ladder.SERIES if point[f"s_{series}"] < 5e-5]
    return {name: 0.0 if name in absent else round(value, 4) for name, value in point.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help=f"replace {FILE.name}")
    write, best = parser.parse_args().write, {}
    print("| Rung | Log likelihood | Starts | Lead | Lead without errors |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for rung in ladder.RUNGS:
        fits = search(rung)
        best[rung] = tidy({name: fits[0].params[name] for name in fits[0].free})
        for _ in range(2):  # the two highest places
            top = [fit for fit in fits if fit.loglike > fits[0].loglike - SAME]
            if top:
                model, fits = ladder.build(**top[0].params), fits[len(top) :]
                leads = f"{geweke(model, 0, 2):.3f} | {geweke(model.economy, 0, 2):.3f}"
                height = f"{top[0].loglike:.2f}".replace("-", "−")
                height += "" if any(fit.converged for fit in top) else " (not a peak)"
                print(f"| {rung} | {height} | {len(top)} | {leads} |", flush=True)
    if write:
        FILE.write_text(json.dumps(best, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
