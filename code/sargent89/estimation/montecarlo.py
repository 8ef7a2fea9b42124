"""Repeat a random experiment, here or on any executor, with the same result either way."""

from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from .._numerics import checks
from .._numerics.checks import Array
from ..notebook import progress

Experiment = Callable[[np.random.Generator], Any]

IN_FLIGHT = 256  # chunks handed to an executor and not yet collected


def monte_carlo(
    experiment: Experiment,
    replications: int,
    *,
    seed: int | np.random.Generator | np.random.SeedSequence | None = 0,
    executor: Executor | None = None,
    chunk: int | None = None,
    label: str | None = "Monte Carlo",
) -> Array:
    """The results of ``experiment(rng)``, with a leading axis for the replications.

    Each replication has a random stream of its own. So the results do not depend on the
    executor, its workers or the chunks, and asking for more leaves the earlier ones as they
    were. Only results are kept: a worker holds one replication's data at a time.

    Args:
        experiment: draws from the generator that it is given, and returns a number or an array
            of a fixed shape. Inside a list, None stands for a missing number and becomes NaN.
        executor: any `concurrent.futures` executor, such as Dask's ``client.get_executor()``.
            A process pool needs an experiment that can be imported from a module.
        chunk: replications in each task. The default is a hundredth of them, up to 1,000.
        label: the name on the progress bar, or None for no bar.
    """
    if not callable(experiment):
        raise ValueError(f"experiment must be a function of a generator, but is {experiment!r}")
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise ValueError(f"executor must be a concurrent.futures executor, but is {executor!r}")
    total = checks.count("replications", replications, 1)
    size = min(-(-total // 100), 1000) if chunk is None else checks.count("chunk", chunk, 1)
    entropy = checks.generator(seed).integers(2**32, size=4, dtype=np.uint32).tolist()
    task = partial(_replicate, experiment, entropy)
    results = np.empty(0)
    with closing(_in_order(task, total, size, executor)) as values:
        for i, value in enumerate(values if label is None else progress(values, label, total)):
            if i == 0:
                checks.fits_in_memory(f"keeping {total:,} results", total * value.size)
                results = np.empty((total, *value.shape))
            if value.shape != results.shape[1:]:
                raise ValueError(
                    f"experiment must always return the same shape, but gave {results.shape[1:]} "
                    f"in replication 0 and {value.shape} in replication {i}"
                )
            results[i] = value
    return results


def _replicate(experiment: Experiment, entropy: list[int], first: int, last: int) -> list[Array]:
    values = []
    for i in range(first, last):
        try:
            value = experiment(
                np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=[i]))
            )
            # A copy, since a view would keep the whole of the replication's data alive.
            values.append(checks.numbers("the experiment's result", value, missing=True).copy())
        except Exception as error:
            error.add_note(f"This happened in replication {i}.")
            raise
    return values


def _in_order(
    task: Callable[[int, int], list[Array]], total: int, size: int, executor: Executor | None
) -> Generator[Array, None, None]:
    """Each replication's result in turn. Work not yet begun is cancelled on the way out."""
    pending: deque[Future[list[Array]]] = deque()
    try:
        for first in range(0, total, size):
            last = min(first + size, total)
            if executor is None:
                yield from task(first, last)
                continue
            pending.append(executor.submit(task, first, last))
            if len(pending) == IN_FLIGHT:
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
