"""Warnings on the tests and standard errors that mislead. docs/test-sizes.md measures them."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..evidence.reliability import SizeWarning


@dataclass(frozen=True, eq=False)
class Cautious:
    """A fit whose doubtful results give a `SizeWarning` when they are read.

    Attributes:
        cautions: What is wrong with each such result and what to use instead, by its name.
    """

    cautions: Mapping[str, str] = field(default_factory=dict, kw_only=True, repr=False)

    def __getattribute__(self, name: str) -> Any:
        if reason := object.__getattribute__(self, "__dict__").get("cautions", {}).get(name):
            warnings.warn(f"{name} {reason}", SizeWarning, stacklevel=2)
        return object.__getattribute__(self, name)


def near_unit_root(root: float, periods: int) -> bool:
    """Whether a fitted root could be one: with a trend, a true one seldom comes out lower."""
    return periods * (1 - root) < 40
