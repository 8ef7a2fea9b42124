"""Numbers printed in the two companion papers. They are compared against, and never fitted to."""

from typing import NamedTuple


class Estimates(NamedTuple):
    """One set of Table 4 in Sargent (1977)."""

    delta: tuple[float, ...]  # income on its own lags
    rho: tuple[float, ...]  # consumption on its own lags
    B: float
    alpha: float
    on_income: tuple[float, ...]  # consumption on the lags of income


# Our copy labels two of set 3's coefficients on income as lag 4. The first is read as lag 3.
SARGENT_TABLE_4 = {
    1: Estimates(
        (1.2820, -0.2353, 0.0208, -0.0606),
        (1.5908, -0.5764),
        0.9,
        0.9903,
        (0.1357, 0.1098, -0.0387, -0.0141, -0.0085),
    ),
    2: Estimates(
        (1.5355, -0.4950, -0.1197, 0.0869),
        (1.6057, -0.5954),
        0.9,
        0.9952,
        (0.0658, 0.0350, -0.0365, 0.0037, 0.0060),
    ),
    3: Estimates(
        (0.4600, 0.2529, -0.0919, 0.3231),
        (0.7575, 0.1559),
        -2.32,
        0.9334,
        (0.0274, -0.1007, -0.0414, -0.0534, -0.0202),
    ),
    4: Estimates(
        (0.4051, 0.2420, -0.0878, 0.3780),
        (0.7913, 0.2122),
        0.9,
        0.95,
        (-0.0179, 0.0307, 0.0133, 0.0169, 0.0086),
    ),
    5: Estimates(
        (0.3765, 0.2887, -0.1010, 0.3843),
        (0.4937, 0.4948),
        0.9,
        0.95,
        (0.0200, 0.0785, 0.0336, 0.0400, 0.0221),
    ),
}

# Table 1b (seasonally adjusted): p-values by (cause, effect), with a column for each choice of
# (lags of the effect, lags of the cause). Y1 is disposable income, and Y2 is C + I.
SARGENT_TABLE_1B_LAGS = ((8, 4), (6, 4), (8, 6), (6, 6))
SARGENT_TABLE_1B_COLUMNS = {
    ("C", "Y1"): (0.3540, 0.6709, 0.1901, 0.4771),
    ("C", "Y2"): (0.0760, 0.1199, 0.0876, 0.1272),
    ("Y1", "C"): (0.0144, 0.0197, 0.0141, 0.0134),
    ("Y2", "C"): (0.0131, 0.0105, 0.0168, 0.0142),
    ("I", "Y1"): (0.0386, 0.0843, 0.1050, 0.1850),
    ("I", "Y2"): (0.0760, 0.1199, 0.0876, 0.1272),
    ("Y1", "I"): (0.0061, 0.0073, 0.0190, 0.0200),
    ("Y2", "I"): (0.0012, 0.0006, 0.0004, 0.0003),
}
SARGENT_TABLE_1B = {pair: p[0] for pair, p in SARGENT_TABLE_1B_COLUMNS.items()}


class Rule(NamedTuple):
    """One line of Table 2 in Kozicki and Tinsley (1998)."""

    speed: float  # A(1). The table prints -A(1), the coefficient on the gap, under that heading.
    momentum: tuple[float, ...]
    mean_lag: float
    serial_correlation_p: float
    restrictions_p: float


# Both tables are keyed by the order m of the frictions.
KOZICKI_TINSLEY_B = 0.98
KOZICKI_TINSLEY_TABLE_2 = {
    1: Rule(0.073, (), 12.6, 0.00, 0.00),
    3: Rule(0.078, (0.266, 0.334), 4.1, 0.63, 0.15),
}
KOZICKI_TINSLEY_TABLE_3 = {  # w(j) for j = -12, -8, ..., 12
    1: (0.017, 0.023, 0.031, 0.042, 0.029, 0.020, 0.013),
    3: (0.002, 0.024, 0.065, 0.096, 0.060, 0.021, 0.001),
}
