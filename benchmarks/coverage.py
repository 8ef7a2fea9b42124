"""How often the 95% intervals hold the truth: `python -m benchmarks.coverage`.

Prints the Markdown tables of docs/benchmarks.md.
"""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from sargent89 import (
    Economy,
    MeasurementErrors,
    Model1,
    Model2,
    ModelWarning,
    growth_economy,
    simulate,
    table1,
)
from sargent89.estimation import Fit, estimate, monte_carlo

ECONOMY, ERRORS = table1()
KNOWN = {"f": 1.05, "sigma": 1.0}
SIZES, ROOTS = ["sy", "sc", "sk"], ["ry", "rc", "rk"]
UNKNOWN = KNOWN | dict(
    zip(SIZES + ROOTS, [*ERRORS.R.diagonal() ** 0.5, *ERRORS.D.diagonal()], strict=True)
)
GROWTH = {"a": 0.6, "sigma": 2.0, "spending": 1.5, "incomes": 1.0}
BOUNDS = {"f": (1, 2), "a": (-1, 1)} | dict.fromkeys(ROOTS, (-1, 1))

# Draws T periods and fits them. It gives the fit, and the true values.
Case = Callable[[int, np.random.Generator], tuple[Fit, dict[str, float]]]


def model_1(f: float, sigma: float) -> Model1:
    full = growth_economy(f, sigma)
    errors = MeasurementErrors(ERRORS.D[1:, 1:], ERRORS.R[1:, 1:])
    return Model1(Economy(full.A, full.C[1:], full.Q), errors)


def model_2(f: float, sigma: float) -> Model2:
    full = growth_economy(f, sigma)
    return Model2(full, ERRORS, G=full.C[1:])


def all_three(f: float, sigma: float, **errors: float) -> Model1:
    s, rho = np.reshape([errors[name] for name in SIZES + ROOTS], (2, 3))
    return Model1(growth_economy(f, sigma), MeasurementErrors(np.diag(rho), np.diag(s**2)))


def two_measures(a: float, sigma: float, spending: float, incomes: float) -> Model1:
    errors = MeasurementErrors([0, 0], [spending**2, incomes**2])
    return Model1(Economy(a, [[1], [1]], sigma**2), errors)


def limits(truth: dict[str, float]) -> dict[str, tuple[float, float | None]]:
    return {name: BOUNDS.get(name, (0, None)) for name in truth}


def paper(build: Callable[..., Model1 | Model2], robust: bool = False) -> Case:
    def case(T: int, rng: np.random.Generator) -> tuple[Fit, dict[str, float]]:
        draw = simulate(ECONOMY, ERRORS, T + 1, seed=rng)
        z = {model_1: draw.measured[:, 1:], model_2: draw.filtered[1:, 1:]}.get(
            build, draw.measured
        )
        truth = UNKNOWN if build is all_three else KNOWN
        settings = {"bounds": limits(truth), "strict": False, "robust": robust, "progress": False}
        return estimate(build, z, [0, 0], truth, S0=None, mean=0, **settings), truth

    return case


def growth(T: int, rng: np.random.Generator) -> tuple[Fit, dict[str, float]]:
    world = two_measures(**GROWTH)
    z = 3 + simulate(world.economy, world.errors, T + 50, seed=rng).measured[50:]
    settings = {"bounds": limits(GROWTH), "strict": False, "progress": False}
    fit = estimate(two_measures, z, 0, GROWTH, S0="stationary", mean="constant", **settings)
    return fit, GROWTH | {"mean_0": 3}


def one_sample(case: Case, T: int, rng: np.random.Generator) -> list[list[float | None]]:
    """By parameter: does Wald's interval cover, does `Fit.interval`, and is that a profile?"""
    fit, truth = case(T, rng)
    results: list[list[float | None]] = []
    for name, value in truth.items():
        ends = fit[name].interval()
        wald = None if ends is None else ends[0] < value < ends[1]
        if not fit.converged:
            results.append([None] * 3)
        elif ends and fit[name].quadratic:
            results.append([wald, wald, False])
        else:  # to save time, trace the profile only on the truth's side, and no further
            results.append([wald, fit._profile_end(name, 0.95, value) == value, True])
    return results


def cell(covered: np.ndarray, share: float) -> str:
    return f"{np.nanmean(covered):.1%}" + (f" ({share:.0%})" if share > 0.005 else "")


def report(names: list[str], runs: list[tuple[str, Case, int, int]]) -> None:
    """One table. Brackets hold the share of Wald intervals withheld, or of profiles used."""
    print("| Case | T | Samples | Interval | " + " | ".join(f"`{name}`" for name in names) + " |")
    print("| --- | ---: | ---: | --- " + "| ---: " * len(names) + "|")
    for label, case, T, samples in runs:
        results = monte_carlo(partial(one_sample, case, T), samples, label=None)
        wald, chosen, profiled = results[~np.isnan(results[:, 0, 1])].T
        rows = {
            f"{label} | {T} | {wald.shape[1]} of {samples} | Wald": (wald, np.isnan(wald)),
            " | | | `fit.interval`": (chosen, profiled),
        }
        for head, (covered, marked) in rows.items():
            print(
                f"| {head} | " + " | ".join(map(cell, covered, marked.mean(1))) + " |", flush=True
            )
    print()


def main() -> None:
    warnings.simplefilter("ignore", ModelWarning)
    report(list(UNKNOWN), [("Model 1", paper(all_three), T, 200) for T in (60, 200, 800)])
    cases = {"Model 1": paper(model_1), "Model 2": paper(model_2)}
    cases["Model 1, robust"] = paper(model_1, robust=True)
    report(list(KNOWN), [(*case, T, 500) for case in cases.items() for T in (60, 200)])
    report([*GROWTH, "mean_0"], [("Two measures", growth, T, 200) for T in (60, 200)])


if __name__ == "__main__":
    main()
