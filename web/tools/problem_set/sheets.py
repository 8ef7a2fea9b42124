"""Run the problems, and set them out as a notebook for the class and a key."""

import ast
import html
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
import yaml
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode, v4

from web.browser import runtime
from web.cache import ROOT
from web.site import execution
from web.site.exercises import Exercise, exercises
from web.site.portable import Book, Markdown, answer_cell, install_note
from web.tools.problem_set import needs
from web.tools.problem_set.values import Problem, Unused, code_cells

Settings = list[tuple[str, str]]
EXPLORE = (
    "from sargent89.notebook import explore\n\n"
    "explore()  # a result that differs from the paper's is marked, and stops nothing"
)
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}


@dataclass
class Sheets:
    """The two notebooks, and what the lecturer should know before handing out the first."""

    problems: NotebookNode
    key: NotebookNode
    report: list[str] = field(default_factory=list)


def catalogue(folder: Path = ROOT / "chapters") -> list[tuple[str, Exercise]]:
    pages = {f"chapters/{path.stem}": path for path in sorted(folder.glob("*.ipynb"))}
    return [
        (page, exercise)
        for page, path in pages.items()
        for exercise in exercises(nbformat.read(path, as_version=4), page)
    ]


def _as_claim(line: needs.Statement) -> str:
    """An assertion may hold only at the book's values, so it is to be reported and not fatal."""
    if not isinstance(node := line.node, ast.Assert):
        return line.text
    return f"claim({ast.unparse(node.test)}, {ast.unparse(node.test)!r})"


def _cells(problem: Problem) -> tuple[list[NotebookNode], list[NotebookNode]]:
    """The setup, with a cell ending at each table that it shows, and the solution's code."""
    blocks: list[list[str]] = [[]]
    for line in problem.setup:
        blocks[-1].append(f"\n{line.text}\n" if "\n" in line.text else line.text)
        if line in problem.tables():
            blocks.append([])
    setup = [re.sub(r"\n{3,}", "\n\n", "\n".join(block)).strip() for block in blocks if block]
    solution = [
        "\n".join(map(_as_claim, needs.statements(cell.source)))
        if re.search(r"^assert\b", cell.source, re.MULTILINE)
        else cell.source
        for cell in code_cells(problem.solution)
    ]
    return list(map(v4.new_code_cell, setup)), list(map(v4.new_code_cell, solution))


def _run(problem: Problem, scratch: Path) -> tuple[list[NotebookNode], list[NotebookNode]]:
    setup, solution = _cells(problem)
    first = v4.new_code_cell(f"{EXPLORE}\nfrom sargent89.notebook import claim")
    notebook = v4.new_notebook(cells=[first, *setup, *solution])
    cells = execution.run(notebook, scratch / "problem.ipynb", scratch / "runs")[0].cells[1:]
    for cell in cells:
        cell.execution_count = None
    return cells[: len(setup)], cells[len(setup) :]


def _shown(cells: list[NotebookNode], kind: str) -> list[str]:
    """The text of each `answer`, or of each claim that failed, in the cells' outputs."""
    shown = [output.get("data", {}) for cell in code_cells(cells) for output in cell.outputs]
    return [data["text/plain"] for data in shown if f"s89-{kind}" in data.get("text/html", "")]


def _standing_alone(page: str, exercise: Exercise, scratch: Path) -> bool:
    """Whether the lines picked from the chapter are enough to give the book's own answer."""
    try:
        _, solution = _run(Problem.of(page, exercise), scratch)
    except CellExecutionError:
        return False
    return _shown(solution, "answer") == _shown(exercise.solution, "answer")


def _posed(page: str, exercise: Exercise, own: Settings, shared: Settings, whole: bool) -> Problem:
    problem = Problem.of(page, exercise, whole)
    for name, value in own:
        problem.change(name, value)
    for name, value in shared:
        if name not in dict(own):
            try:
                problem.change(name, value)
            except Unused:
                continue
    return problem


def make(chosen: list[tuple[str, Settings]], shared: Settings, title: str) -> Sheets:
    """`chosen` holds each exercise's number or label with its own values."""
    known = {name: found for found in catalogue() for name in (found[1].number, found[1].label)}
    if unknown := [name for name, _ in chosen if name not in known]:
        raise ValueError(f"There is no exercise {', '.join(unknown)}. --list shows them all.")
    drafts = [_posed(*known[name], own, shared, False) for name, own in chosen]
    used = {change.split()[0] for draft in drafts for change in draft.changes}
    if unused := [name for name, _ in shared if name not in used]:
        raise ValueError(f"None of these exercises depends on {', '.join(unused)}.")

    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    wheel = f"{runtime.FOLDER}/{runtime.wheel_name()}"
    url = config.get("html", {}).get("baseurl", "")
    book = Book.read([ROOT / name for name in config["bibtex_bibfiles"]], wheel, url, set())
    sheets = Sheets(
        *(
            v4.new_notebook(cells=[v4.new_markdown_cell(heading), v4.new_code_cell(code)])
            for heading, code in [
                (f"# {title}\n\n{install_note(book)}", EXPLORE),
                (f"# {title}: the key", EXPLORE.replace("import", "import claim,")),
            ]
        )
    )
    with tempfile.TemporaryDirectory() as scratch:
        for count, (problem, (_, own)) in enumerate(zip(drafts, chosen, strict=True), start=1):
            if not _standing_alone(problem.page, problem.exercise, Path(scratch)):
                problem = _posed(problem.page, problem.exercise, own, shared, True)
            _add(sheets, count, problem, Markdown(problem.page, book), Path(scratch))
    for notebook in sheets.problems, sheets.key:
        notebook.metadata.update(KERNEL)
    return sheets


def _add(sheets: Sheets, count: int, problem: Problem, plain: Markdown, scratch: Path) -> None:
    exercise, changes = problem.exercise, ", ".join(f"`{change}`" for change in problem.changes)
    try:
        setup, solution = _run(problem, scratch)
    except CellExecutionError as error:
        raise ValueError(
            f"Exercise {exercise.number} cannot be solved with {changes or 'its own values'}: "
            f"{error.ename}: {error.evalue}"
        ) from None

    origin = f"After exercise {exercise.number} of the book"
    origin += f", but with {changes}. Use these values throughout." if changes else "."
    posed = [
        v4.new_markdown_cell(f"## Problem {count}: {exercise.title}\n\n*{origin}*"),
        *setup,
        v4.new_markdown_cell(plain(problem.text)),
    ]
    sheets.problems.cells += [*posed, answer_cell(exercise.title, exercise.label)]

    answers, books = _shown(solution, "answer"), _shown(exercise.solution, "answer")
    notes = [f"**Answer.** {html.escape(answer, quote=False)}" for answer in answers]
    report = f"Problem {count} (exercise {exercise.number}). {'; '.join(answers)}"
    if changes:
        same = "The same as in the book, so students can look it up."
        notes.append(same if answers == books else f"With the book's values: {'; '.join(books)}")
        report += f"\n  {notes[-1]}"
    for failed in _shown(solution, "mismatch"):
        notes.append(f"**Check this.** {failed}")
        report += f"\n  Check this. {failed}"
    reasoning = [plain(cell.source) for cell in problem.solution if cell.cell_type == "markdown"]
    if reasoning:
        notes.append("**The book's reasoning" + (", with its own numbers.**" if changes else ".**"))
    sheets.key.cells += [*posed, v4.new_markdown_cell("\n\n".join(notes + reasoning)), *solution]
    sheets.report.append(report)
