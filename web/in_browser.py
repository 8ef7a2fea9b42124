"""The part of the site that runs inside Pyodide. The build only copies this file."""

import ctypes
import hashlib
import importlib
import io
import json
import logging
import os
import site
import sys
import zipfile
from collections.abc import Callable
from typing import Any

import js
import pyodide_js


class Installer:
    """An import hook that fetches a package at its first import, however that is reached.

    Imports cannot wait for a promise, so the download blocks, which a worker is allowed to do.
    A wheel is only unpacked: each compiled module is linked when something imports it, where
    `loadPackage` would link all of them, over a hundred for SciPy.
    """

    def __init__(self, listing: dict[str, Any], report: Callable[[str], None]) -> None:
        self.packages, self.provider = listing["packages"], listing["on_import"]
        self.report = report

    def find_spec(self, module: str, path: Any = None, target: Any = None) -> None:
        if module in self.provider:
            self.install(self.provider[module])  # and the ordinary finders then see it

    def install(self, name: str) -> None:
        package = self.packages[name]
        if hasattr(pyodide_js.loadedPackages, package["name"]):
            return
        self.report(name)
        for needed in package["depends"]:
            if self.packages.get(needed, {}).get("package_type") == "shared_library":
                self.install(needed)
        with zipfile.ZipFile(io.BytesIO(download(package))) as archive:
            if package["package_type"] == "shared_library":
                for library in archive.namelist():
                    link(archive.extract(library, "/usr/lib"))
            else:
                archive.extractall(site.getsitepackages()[0])
        setattr(pyodide_js.loadedPackages, package["name"], "default channel")
        importlib.invalidate_caches()


def download(package: dict[str, Any]) -> bytes:
    url, digest = package["file_name"], package["sha256"]
    request = js.XMLHttpRequest.new()
    request.open("GET", f"{url}?{digest[:12]}", False)  # a rebuilt wheel keeps its name
    request.responseType = "arraybuffer"
    try:
        request.send()
    except Exception:
        problem = "the server did not answer"
    else:
        content = request.response.to_bytes()
        if hashlib.sha256(content).hexdigest() == digest:
            return content
        problem = "the file is damaged" if request.status == 200 else f"HTTP {request.status}"
    # Not an ImportError, which libraries take to mean that they should do without.
    raise ConnectionError(
        f"Could not download {package['name']} ({problem}). Check your connection and run the "
        "cell again. If that fails, reload the page."
    )


def link(path: str) -> None:
    """Load a shared library, under the bare name by which compiled modules ask for it."""
    ctypes.CDLL(path)
    loaded = pyodide_js._module.LDSO.loadedLibsByName
    setattr(loaded, os.path.basename(path), getattr(loaded, path))


def start(listing: str, report: Callable[[str], None]) -> None:
    """Prepare a new interpreter, for a page or for JupyterLite."""
    sys.meta_path.insert(0, Installer(json.loads(listing), report))
    logging.getLogger("matplotlib.font_manager").addFilter(
        lambda record: "building the font cache" not in record.getMessage()
    )


class Page:
    """Gives each cell of a page the names that the cells above it left, whatever ran since.

    Without this, going back to cell 3 after cell 9 had reused a name would give a wrong table.
    Only the names are restored: an object that was changed in place stays changed.
    """

    def __init__(self) -> None:
        self.left_by: dict[int, dict[str, Any]] = {}
        self.current = 0

    def enter(self, number: int) -> None:
        """Call before running cell `number`, counting from 1."""
        shell = sys.modules["IPython"].get_ipython()
        if not self.left_by:
            shell.Completer.use_jedi = False
            shell.run_line_magic("colors", "nocolor")
        self.left_by[self.current] = dict(shell.user_ns)
        shell.user_ns.clear()
        shell.user_ns.update(self.left_by[number - 1])
        self.current = number
        shell.execution_count = number - 1  # so that tracebacks give the cell's own number


page = Page()
