"""``python -m web.tools.notebooks FILE...`` refreshes the outputs stored in notebooks."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

from web.cache import write_whole
from web.site.chapters import KERNELS
from web.site.execution import executed


def refresh(path: Path) -> None:
    before = path.read_bytes()
    notebook = executed(path)
    if path.read_bytes() != before:
        raise RuntimeError(f"{path} was edited while it ran, and has been left as it is.")
    write_whole(path, f"{nbformat.writes(notebook)}\n".encode())
    print(path, flush=True)


if __name__ == "__main__":
    with ThreadPoolExecutor(KERNELS) as pool:
        list(pool.map(refresh, map(Path, sys.argv[1:])))
