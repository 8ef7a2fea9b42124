"""pandas objects in and out: their dates, and the names of their series. pandas loads on use."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .checks import Array

Names = tuple[str, ...] | None


class Suggested(tuple[str, ...]):
    """Names that the package chose. A frame that uses none of them is read by position."""


def is_pandas(value: Any) -> bool:
    return hasattr(value, "iloc")


def names(value: Iterable[str] | None, m: int) -> Names:
    """One distinct name for each of m series, or None."""
    if value is None or isinstance(value, Suggested) and len(value) == m:
        return value
    result = (value,) if isinstance(value, str) or not np.iterable(value) else tuple(value)
    if (
        not all(isinstance(name, str) for name in result)
        or not len(set(result)) == len(result) == m
    ):
        raise ValueError(f"names must be {m} different strings, one a series, but is {value!r}")
    return result


def aligned(z: Any, series: Names) -> Any:
    """A frame or series with consecutive periods, and its columns in the order of `series`."""
    _check_dates(z.index)
    if series is None or z.ndim == 1:
        return z
    columns = list(z.columns)
    if isinstance(series, Suggested):
        columns = [name.lower() if isinstance(name, str) else name for name in columns]
    if all(columns.count(name) == 1 for name in series):
        return z.iloc[:, [columns.index(name) for name in series]]
    in_place = all(name not in series or series.index(name) == i for i, name in enumerate(columns))
    if columns == list(range(len(series))) or isinstance(series, Suggested) and in_place:
        return z
    raise ValueError(
        f"z must have one column for each of the model's series, {list(series)}, but has "
        f"{list(z.columns)}: rename them, or pass z.to_numpy() to match them by position"
    )


def _dates(index: Any) -> Any:
    """The index as periods or times, or None if it does not hold dates."""
    import pandas as pd

    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return index
    if len(index) == 0 or not index.is_unique:
        return None
    kind = index.inferred_type
    try:
        if kind in ("integer", "floating") and index.isin(range(1500, 2200)).all():
            return pd.PeriodIndex([str(int(year)) for year in index], freq="Y")
        if kind in ("date", "datetime"):
            return pd.DatetimeIndex(index)
        if kind == "string" and re.fullmatch(r"\d{4}-?Q[1-4]", index[0]):
            return pd.PeriodIndex(index, freq="Q")
        if kind == "string" and re.fullmatch(r"\d{4}(-\d\d){0,2}", index[0]):
            return pd.DatetimeIndex(index)
    except ValueError:
        pass
    return None


def _steps(dates: Any) -> tuple[Any, Any, str]:
    """The distance from each date to the next, the distance that is one period, and its unit."""
    if type(dates).__name__ == "PeriodIndex":
        return np.diff(dates.asi8), dates.freq.n, "periods"
    seconds = np.asarray((dates[1:] - dates[:-1]).total_seconds())
    if abs(seconds).min() >= 27 * 86400 and (abs(seconds) % (7 * 86400)).any():
        steps, unit = np.rint(seconds / 86400 / 30.436875), "months"
    elif abs(seconds).min() >= 23 * 3600:
        steps, unit = np.rint(seconds / 86400), "days"
    else:
        steps, unit = seconds, "seconds"
    return steps, abs(steps).min(), unit


def _check_dates(index: Any) -> None:
    dates = _dates(index)
    if dates is None or len(dates) < 2:
        return
    if dates.hasnans:
        raise ValueError("z has a row with no date")
    steps, one, unit = _steps(dates)
    for i in np.flatnonzero(steps <= 0)[:1]:
        raise ValueError(
            f"z goes from {index[i]} to {index[i + 1]}: give each period one row, and put the "
            "oldest first, as z.sort_index() does"
        )
    if unit == "days" and one == 1 and dates.day_of_week.max() < 5:
        one = 4  # trading days skip weekends and holidays
    for i in np.flatnonzero(steps > one)[:1]:
        raise ValueError(
            f"z skips from {index[i]} to {index[i + 1]}. Keep a missing period as a row of NaN "
            "(z.reindex adds them), and use the exact likelihood. If the rows are consecutive "
            "periods after all, pass z.to_numpy()"
        )


def extended(index: Any, ahead: int) -> Any:
    """The index with `ahead` more periods. Labels that have no sequel get +1, +2, ..."""
    import pandas as pd

    if ahead == 0:
        return index
    later, dates = range(1, ahead + 1), _dates(index)
    new: Any = [f"+{j}" for j in later]
    if index.inferred_type in ("integer", "floating"):
        step = index[-1] - index[-2] if len(index) > 1 else 1
        new = [index[-1] + j * step for j in later]
    elif isinstance(dates, pd.PeriodIndex):
        index, new = dates, [dates[-1] + j for j in later]
    elif dates is not None and (dates.freq or len(dates) > 1):
        index, step = dates, dates.freq or pd.DatetimeIndex(dates.copy(), freq="infer").freq
        if not step:
            _, one, unit = _steps(dates)
            step = "B" if (one, unit) == (1, "days") else pd.DateOffset(**{unit: int(one)})
        new = pd.date_range(dates[-1], periods=ahead + 1, freq=step)[1:]
    return index.append(pd.Index(new)).rename(index.name)


def labelled(values: Array, index: Any, columns: Any = None) -> Any:
    """The values as a frame."""
    import pandas as pd

    return pd.DataFrame(values, index=index, columns=None if columns is None else list(columns))


def columns_of(z: Any) -> list[Any]:
    """The labels of a frame's series, or of a lone series."""
    return list(z.columns) if z.ndim == 2 else [0 if z.name is None else z.name]
