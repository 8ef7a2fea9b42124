"""Two other explanations of the accelerator. Nothing else in the package imports these modules.

Sargent (1977) is in ``permanent_income`` (theory) and ``consumption`` (estimators). Kozicki and
Tinsley (1998) is in ``frictions`` and ``decision_rules`` (theory) and ``two_step`` (estimator).
The papers' own numbers are in ``printed``, which no computation reads.
"""
