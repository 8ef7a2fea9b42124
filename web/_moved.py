"""The modules' names in release 1.0, which still work in imports, `python -m` and `_config.yml`."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

HOMES = {
    "site": ["explorer", "lecture", "portable", "theme"],
    "browser": ["bytecode", "in_browser", "lite", "live", "runtime"],
    "tools": ["chromium", "notebooks", "pdf"],
}
MOVED = {f"web.{name}": f"web.{home}.{name}" for home, names in HOMES.items() for name in names}


class OldNames:
    """Finds and loads each old name as the very module that has taken its place."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        code = f"import runpy; runpy.run_module({MOVED[name]!r}, None, '__main__', True)"
        return compile(code, name, "exec")
