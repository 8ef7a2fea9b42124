"""``python -m web.tools.notebooks FILE...`` refreshes the outputs stored in notebooks."""

import sys
from pathlib import Path

import nbformat

from web.site.execution import executed


def refresh(path: Path) -> None:
    draft = path.with_suffix(".partial")
    nbformat.write(executed(path), draft)
    draft.replace(path)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(name, flush=True)
        refresh(Path(name))
