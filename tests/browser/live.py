"""A live page as a reader works it, and the list of chapters that have one."""

import nbformat

from web.cache import ROOT

NOTEBOOKS = [
    path
    for path in sorted((ROOT / "chapters").glob("*.ipynb"))
    if any(cell.cell_type == "code" for cell in nbformat.read(path, 4).cells)
]
MODEL_1 = "chapters/03_model_1.html"
DIFFERENCES = ".s89-mismatch, .s89-comparison .s89-differs, .s89-table mark"
BOOKS = ".cell[data-live]:not(.live-own)"
LONGEST_RUN = 600_000  # milliseconds; it only keeps a hung kernel from hanging the tests


class LivePage:
    def __init__(self, reader, address):
        self.reader = reader
        self.page = reader.open(address)
        self.bar = self.page.locator(".live-bar")
        assert self.bar.count() == 1, f"{address} is missing from the site, or has no live code"

    def start(self):
        self.page.locator(".live-start").click()
        assert self.settle() == "ready", self.bar.inner_text()
        return self

    def settle(self):
        """Wait until nothing is loading or running, and return the bar's state."""
        idle = ", ".join(f".live-bar[data-state={s}]" for s in ("ready", "error", "failed"))
        return self.page.wait_for_selector(idle, timeout=LONGEST_RUN).get_attribute("data-state")

    def press(self, name):
        self.bar.get_by_role("button", name=name).click()

    def cell(self, number):
        """One of the book's cells, by its number. A cell that is already found stands as it is."""
        return self.page.locator(BOOKS).nth(number - 1) if isinstance(number, int) else number

    def output(self, number):
        return self.cell(number).locator(".cell_output")

    def source(self, number):
        return self.cell(number).locator(".CodeMirror").evaluate("e => e.CodeMirror.getValue()")

    def states(self):
        return self.page.locator(BOOKS).evaluate_all("c => c.map(e => e.dataset.live)")

    def submit(self, number, code):
        """Replace a cell's code and press Shift+Enter."""
        self.type(number, code)
        self.page.keyboard.press("Shift+Enter")

    def run(self, number, code):
        self.submit(number, code)
        return self.settle()

    def type(self, number, code):
        """Replace a cell's code, as if it were pasted in."""
        editor = self.cell(number).locator(".CodeMirror")
        editor.click()
        editor.evaluate("(e, code) => e.CodeMirror.setValue(code)", code)

    def click(self, number, name):
        self.cell(number).get_by_role("button", name=name).click()

    def scratch(self, number):
        """Add a scratch cell under a cell, and return it."""
        self.click(number, "Add a scratch cell")
        return self.cell(number).locator("xpath=following-sibling::*[1]")

    def exercise(self, label):
        return self.page.locator(f"#{label} .live-own").first

    def download(self):
        with self.page.expect_download() as download:
            self.page.locator(".live-download").click()
        notebook = nbformat.read(download.value.path(), 4)
        nbformat.validate(notebook)
        return notebook

    def fetched(self):
        """Which of the large libraries the browser has asked for."""
        names = {url.rpartition("/")[2].split("-")[0] for url in self.reader.requests}
        return names & {"numpy", "scipy", "pandas", "matplotlib", "openpyxl", "xlrd"}
