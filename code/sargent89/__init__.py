"""Sargent's (1989) two models of measurement."""
