"""Open a built site in Chromium as a reader with no internet would, for tests and printing.

::

    with launch() as browser, serve(folder) as url, visit(browser, url) as reader:
        reader.open("chapters/index.html")
        reader.page.pdf(path="index.pdf")
        assert reader.problems == []

`python -m web.tools.chromium` finds or installs the browser and prints its path.
"""

import os
import re
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from playwright.sync_api import (
    Browser,
    ConsoleMessage,
    Page,
    Playwright,
    Response,
    Route,
    sync_playwright,
)

from web.cache import AssetError, run_module
from web.tools.serve import server

SETTING = "SARGENT89_CHROMIUM"
NAMES = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
]
# No host name resolves, so not even the browser's own background traffic leaves the machine.
OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
PATIENCE = 120_000  # milliseconds to wait for any one step, enough for a busy machine


def find_chromium(playwright: Playwright) -> str:
    """The browser named by `SARGENT89_CHROMIUM`, else an installed one, else Playwright's own."""
    if chosen := os.environ.get(SETTING):
        if found := shutil.which(chosen):
            return found
        raise AssetError(f"{SETTING} is {chosen!r}, which is not a program that can be run.")
    own = playwright.chromium.executable_path
    if found := next(filter(None, map(shutil.which, [*NAMES, own])), None):
        return found
    try:
        run_module("install Playwright's Chromium", "playwright", "install", "chromium")
    except AssetError as error:
        raise AssetError(
            f"{error}\n\nNo Chromium or Chrome was found either. Install one (on Debian, "
            f"`sudo apt-get install chromium`), or set {SETTING} to the path of one."
        ) from None
    return own


@contextmanager
def launch() -> Iterator[Browser]:
    """Headless Chromium that can reach loopback only."""
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        with playwright.chromium.launch(executable_path=path, args=OFFLINE) as browser:
            yield browser


@contextmanager
def serve(folder: Path, prefix: str = "/courses/sargent/") -> Iterator[str]:
    """Serve a folder on loopback under a sub-path, as a project site is, and yield its URL."""
    if not Path(folder).is_dir():
        raise ValueError(f"folder must be a directory, but {folder} is not")

    with server(folder, 0, prefix) as running:
        threading.Thread(target=running.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{running.server_port}{prefix}"
        finally:
            running.shutdown()


@dataclass
class Reader:
    """One visitor with an empty cache. `problems` lists outside requests, 404s and errors."""

    page: Page
    url: str
    requests: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def open(self, path: str) -> Page:
        """Go to a page of the site, and wait for its maths and fonts."""
        self.page.goto(self.url + path)
        self.page.evaluate(
            "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }"
        )
        return self.page


@contextmanager
def visit(browser: Browser, url: str, **options: Any) -> Iterator[Reader]:
    """A reader of the site at `url`, whose requests to any other server are blocked and noted.

    `options` go to Playwright's `new_context`, such as `color_scheme="dark"` or `viewport`.
    """
    options.setdefault("viewport", {"width": 1280, "height": 900})
    with browser.new_context(**options) as context:
        context.set_default_timeout(PATIENCE)
        reader = Reader(context.new_page(), url)
        note = reader.problems.append

        def block(route: Route) -> None:
            note(f"outside request: {route.request.url}")
            route.abort()

        def check_status(response: Response) -> None:
            if response.status >= 400:
                note(f"HTTP {response.status}: {response.url}")

        def check_console(message: ConsoleMessage) -> None:
            if message.type == "error" and not message.text.startswith("Failed to load resource"):
                note(f"console error: {message.text}")

        origin = "/".join(url.split("/")[:3])
        context.route(re.compile(f"^(?!{re.escape(origin)}/|blob:|data:)"), block)
        context.on("request", lambda request: reader.requests.append(request.url))
        context.on("response", check_status)
        context.on("console", check_console)
        context.on("weberror", lambda event: note(f"script error: {event.error}"))
        yield reader


if __name__ == "__main__":
    with sync_playwright() as driver:
        try:
            print(find_chromium(driver))
        except AssetError as problem:
            sys.exit(str(problem))
