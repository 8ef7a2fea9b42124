"""What chapters 8, 9 and 12 say in general, over seeded spreads of parameters."""

import numpy as np
import pytest

from sargent89 import MeasurementErrors, Model2, geweke, growth_economy, table1
from sargent89.companions.frictions import Frictions
from sargent89.economy import stacked
from sargent89.extensions.planner import Planner, Shock, smallest_zero
from sargent89.extensions.revisions import filtered_releases


def test_with_two_lags_investment_hides_the_shock_exactly_when_the_text_says():
    rng, seen = np.random.default_rng(0), []
    for _ in range(60):
        f, a2 = rng.uniform(1.01, 1.3), rng.uniform(-0.95, 0.5)
        a1 = 1 - a2 - rng.uniform(0.005, 0.3)
        planner = Planner(Shock([a1, a2]), f=f)
        seen.append(hidden := 1 - a1 - a2 < -2 * (1 - 1 / f) * a2)
        assert (smallest_zero(planner.polynomials().capital) < 1) == hidden
        assert (geweke(planner.economy, 0, 2) > 1e-9) == hidden
        assert geweke(planner.economy, 2, 0) < 1e-9
    assert 10 < sum(seen) < 50


def test_the_accelerator_keeps_its_sum():
    rng = np.random.default_rng(0)
    for _ in range(30):
        f, roots = rng.uniform(1.03, 1.3), rng.uniform(-0.8, 0.8, rng.integers(1, 4))
        planner = Planner(Shock(-np.poly(roots)[1:]), f=f)
        assert planner.accelerator(3000).sum() == pytest.approx(1 / (f - 1))


def test_income_leads_if_its_error_is_small_enough_and_investments_persists():
    def both_ways(sd, rho):
        errors = MeasurementErrors(np.diag(rho), np.diag(sd**2 * (1 - rho**2)))
        system = stacked(growth_economy(), errors)
        return geweke(system, 0, 2), geweke(system, 2, 0)

    rng = np.random.default_rng(0)
    for _ in range(30):
        sd, rho = np.exp(rng.uniform(-2, 0.5, 3)), rng.uniform(0.1, 0.95, 3)
        there, back = both_ways(np.array([sd[2] / 100, *sd[1:]]), rho)
        assert there > back
        assert both_ways(sd, rho * [1, 1, 0])[0] < 1e-9
        assert geweke(stacked(*table1(s=sd, rho=[0, 0, 0])), 0, 1) > 1e-6
        assert geweke(Model2(*table1(s=sd, rho=rho)), 0, 1) < 1e-7


def test_three_releases_have_three_innovations_and_later_ones_are_better():
    rng = np.random.default_rng(0)
    for _ in range(15):
        errors = {"s": np.exp(rng.uniform(-2, 0.5, 3)), "rho": rng.uniform(0.1, 0.9, 3)}
        model = filtered_releases(*table1(**errors))
        assert np.sum(np.linalg.eigvalsh(model.V) > 1e-9) == 3
        missed = np.diag(model.G @ model.agency.S @ model.G.T).reshape(3, 3)
        assert (np.diff(missed, axis=0) < 0).all()


def test_the_last_momentum_has_the_sign_of_the_costs_first_and_last_terms():
    rng = np.random.default_rng(0)
    for _ in range(50):
        C = np.convolve([1, -1], rng.normal(0, 5, 3))
        last = Frictions.from_costs(1, C, rng.uniform(0.98, 0.999)).momentum[-1].item()
        assert np.sign(last) == np.sign(C[0] * C[-1])
