"""How often the 95% intervals hold the truth: `python -m benchmarks.coverage`.

Prints the Markdown table of docs/benchmarks.md. The results do not depend on the processes used.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from sargent89 import Economy, MeasurementErrors, Model1, Model2, growth_economy, simulate, table1
from sargent89.estimation import estimate, monte_carlo

ECONOMY, ERRORS = table1()
NAMES = ["f", "sigma", "sy", "sc", "sk", "ry", "rc", "rk"]
VALUES = [1.05, 1, *np.sqrt(ERRORS.R.diagonal()), *ERRORS.D.diagonal()]
BOUNDS = [(1, 2), *[(0, None)] * 4, *[(-1, 1)] * 3]


def model_1(f: float, sigma: float) -> Model1:
    full = growth_economy(f, sigma)
    errors = MeasurementErrors(ERRORS.D[1:, 1:], ERRORS.R[1:, 1:])
    return Model1(Economy(full.A, full.C[1:], full.Q), errors)


def model_2(f: float, sigma: float) -> Model2:
    full = growth_economy(f, sigma)
    return Model2(full, ERRORS, G=full.C[1:])


def all_three(f: float, sigma: float, **errors: float) -> Model1:
    s, rho = np.reshape([errors[name] for name in NAMES[2:]], (2, 3))
    return Model1(growth_economy(f, sigma), MeasurementErrors(np.diag(rho), np.diag(s**2)))


def one_sample(case: str, T: int, rng: np.random.Generator) -> list[float | None]:
    """For each parameter, whether its interval holds the truth; None if it has no interval."""
    draw = simulate(ECONOMY, ERRORS, T + 1, seed=rng)
    build, z, k = {
        "Model 1, errors known": (model_1, draw.measured[:, 1:], 2),
        "Model 2, errors known": (model_2, draw.filtered[1:, 1:], 2),
        "Model 1, all unknown": (all_three, draw.measured, 8),
    }[case]
    truth = dict(zip(NAMES[:k], VALUES, strict=False))
    bounds = dict(zip(truth, BOUNDS, strict=False))
    fit = estimate(build, z, [0, 0], truth, bounds=bounds, strict=False)
    intervals = [(fit[name].interval(), value) for name, value in truth.items()]
    return [ends and ends[0] < value < ends[1] for ends, value in intervals] + [fit.converged]


def cell(covered: np.ndarray) -> str:
    """Coverage among the intervals given, and in brackets the share withheld."""
    withheld = np.isnan(covered).mean()
    return f"{np.nanmean(covered):.1%}" + (f" ({withheld:.1%})" if withheld else "")


def main() -> None:
    print("| Case | T | Samples | Converged | " + " | ".join(f"`{name}`" for name in NAMES) + " |")
    print("| --- " + "| ---: " * (3 + len(NAMES)) + "|")
    runs = [(f"Model {i}, errors known", T, 1000) for i in (1, 2) for T in (80, 800)]
    with ProcessPoolExecutor() as pool:
        for case, T, samples in runs + [("Model 1, all unknown", T, 300) for T in (80, 800)]:
            results = monte_carlo(partial(one_sample, case, T), samples, executor=pool, label=None)
            cells = [case, str(T), f"{samples:,}", *map(cell, np.roll(results, 1, axis=1).T)]
            print(
                "| " + " | ".join(cells + [""] * (4 + len(NAMES) - len(cells))) + " |", flush=True
            )


if __name__ == "__main__":
    main()
