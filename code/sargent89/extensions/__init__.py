"""What the paper describes and does not compute.

``planner`` has other economies (31)-(34), ``spectral`` the classical route of Section II,
``revisions`` successive releases, ``autoregressive`` the errors of Appendix B, seasonal ones
included, and ``agency`` the agency's filter, under the right model or a wrong one.
"""
