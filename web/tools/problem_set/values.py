"""One exercise with the code that it needs, and other values put into both."""

import ast
import copy
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from nbformat import NotebookNode

from web.site.exercises import Exercise
from web.tools.problem_set import needs
from web.tools.problem_set.needs import Statement

NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
DECIMAL = r"\d+\.\d+"
SAYS = r"(?:(?<=[$`(])|(?<=, ))\\?{} *= *"  # as in $f = 1.05$, but not in $\beta f = 1$
WHOLE = r"(?<![\w.]){}(?!\w|\.\d)"  # so that 0.6 is not found in 0.65


class Unused(ValueError):
    """The exercise has no such value."""


@dataclass
class Problem:
    """An exercise that stands alone: `setup` holds as much of its chapter as it needs."""

    page: str
    exercise: Exercise
    setup: list[Statement]
    text: str
    solution: list[NotebookNode]
    changes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, page: str, exercise: Exercise, whole_chapter: bool = False) -> "Problem":
        cells = [needs.statements(cell.source) for cell in code_cells(exercise.before)]
        chapter = [line for cell in cells for line in cell if not needs.is_check(line.node)]
        problem = cls(page, exercise, chapter, exercise.text, copy.deepcopy(exercise.solution))
        if not whole_chapter:
            named = re.findall(r"`([A-Za-z_]\w*)", exercise.text)
            opening = [line for cell in cells[:1] for line in cell if "import " in line.text]
            filters = [line for line in chapter if line.text.startswith("warnings.")]
            wanted = [*named, *needs.inputs(problem.code())]
            problem.setup = needs.needed(chapter, wanted, opening + filters + problem.tables())
        return problem

    def code(self) -> list[Statement]:
        return [line for c in code_cells(self.solution) for line in needs.statements(c.source)]

    def tables(self) -> list[Statement]:
        """The statements that show a table to which the exercise refers."""
        shows = [rf"(?s)table{n}\b.*\.check\(\)" for n in re.findall(r"Table\s(\d)", self.text)]
        return [line for line in self.setup if any(re.search(one, line.text) for one in shows)]

    def change(self, name: str, value: str) -> None:
        """Give a new value to a parameter, or replace a decimal that the exercise states."""
        _check(name, value)
        stated = re.search(rf"{SAYS.format(re.escape(name))}({NUMBER}|\[[^\]]*\])", self.text)
        if re.fullmatch(DECIMAL, name):
            self._replace(name, value)
        elif stated and not re.match(r" *[-+*/^\\a-zA-Z(]", self._after(stated)):
            self._restate(name, stated[1], value)
        elif assignment := self._assignment(name):
            _assign(assignment, name, value)
        else:
            raise Unused(f"Exercise {self.exercise.number} does not depend on a value of {name}.")
        self.changes.append(f"{name} → {value}" if name[0].isdigit() else f"{name} = {value}")

    def _after(self, stated: re.Match[str]) -> str:
        """What follows within the formula, as it does in $a(L) = 1 - a_1L$."""
        in_maths = self.text.count("$", 0, stated.start()) % 2
        return self.text[stated.end() :] if in_maths else ""

    def _parameters(self) -> list[Statement]:
        """The chapter's lines that assign plain numbers, and on which the answer depends."""
        working = [line for line in self.code() if not needs.is_check(line.node)]
        return [
            line
            for line in needs.needed(self.setup, needs.inputs(working))
            if isinstance(line.node, ast.Assign) and needs.read(line.node) <= {"np"}
        ]

    def _assignment(self, name: str) -> Statement | None:
        return next((p for p in self._parameters()[::-1] if name in needs.bound(p.node)), None)

    def _in_solution(self, pattern: str, new: str) -> bool:
        """Replace the pattern in the solution's code, and say whether its working has it."""
        working = (line.text for line in self.code() if not needs.is_check(line.node))
        found = any(re.search(pattern, text) for text in working)
        for cell in code_cells(self.solution):
            cell.source = re.sub(pattern, lambda _: new, cell.source)
        return found

    def _replace(self, old: str, new: str) -> None:
        pattern = WHOLE.format(re.escape(old))
        if not re.search(pattern, self.text):
            raise Unused(f"Exercise {self.exercise.number} does not state the number {old}.")
        if not re.fullmatch(NUMBER, new) or new.startswith("-"):
            raise ValueError(f"{old} can be replaced only by a number with no sign, not by {new}.")
        lines = [line for line in self._parameters() if re.search(pattern, line.text)]
        if not self._in_solution(pattern, new) and not lines:
            raise self._fixed(old)
        for line in lines:
            line.text = re.sub(pattern, new, line.text)
        self.text = re.sub(pattern, new, self.text)

    def _restate(self, name: str, old: str, new: str) -> None:
        """The exercise itself says `name = old`."""
        if np.shape(_literal(old)) != np.shape(_literal(new)) or _literal(new) is None:
            hint = f" To change that number, write {old}=NEW." if re.fullmatch(DECIMAL, old) else ""
            raise ValueError(
                f"Exercise {self.exercise.number} states that {name} = {old}, "
                f"which is not the same kind of value as {new}.{hint}"
            )
        pair = SAYS.format(re.escape(name)) + WHOLE.format(re.escape(old))
        assignment = self._assignment(name)
        if assignment and _literal(_source(assignment, name)) == _literal(old):
            _assign(assignment, name, new)
        elif re.fullmatch(DECIMAL, old):
            if len(re.findall(WHOLE.format(re.escape(old)), self.text)) > 1:
                raise ValueError(
                    f"Exercise {self.exercise.number} has {old} more than once, and its code does "
                    f"not say which is {name}. To change them all, write {old}={new}."
                )
            return self._replace(old, new)
        elif not self._in_solution(pair, f"{name}={new}"):
            raise self._fixed(f"{name} = {old}")
        self.text = re.sub(pair, lambda found: found[0].removesuffix(old) + new, self.text)

    def _fixed(self, what: str) -> ValueError:
        return ValueError(
            f"Exercise {self.exercise.number} states {what}, but its solution does not compute "
            "from that, so the key would not follow a change."
        )


def code_cells(cells: list[NotebookNode]) -> list[NotebookNode]:
    return [cell for cell in cells if cell.cell_type == "code"]


def _check(name: str, value: str) -> None:
    if not (name.isidentifier() or re.fullmatch(DECIMAL, name)):
        raise ValueError(f"{name!r} is neither a parameter's name nor a decimal such as 0.65.")
    try:
        ast.parse(value, mode="eval")
    except SyntaxError:
        raise ValueError(f"The value of {name}, {value!r}, is not a Python expression.") from None


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return None


def _value(line: Statement, name: str) -> ast.expr:
    """The right side for this name, less any `np.array` around it."""
    node = line.node
    assert isinstance(node, ast.Assign)
    target, value = node.targets[0], node.value
    if isinstance(target, ast.Tuple):
        if not isinstance(value, ast.Tuple):
            raise ValueError(f"{name} cannot be set apart from the other names in `{line.text}`.")
        value = value.elts[[ast.unparse(part) for part in target.elts].index(name)]
    if isinstance(value, ast.Call) and ast.unparse(value.func) == "np.array":
        return value.args[0]
    return value


def _source(line: Statement, name: str) -> str:
    return ast.get_source_segment(line.text, _value(line, name)) or ""


def _assign(line: Statement, name: str, new: str) -> None:
    old, place = _source(line, name), _value(line, name)
    values = _literal(old), _literal(new)
    if None not in values and np.ndim(values[0]) != np.ndim(values[1]):
        raise ValueError(f"{name} is {old} in the book, so it cannot be {new}.")
    rows = line.text.encode().splitlines(keepends=True)
    start = sum(map(len, rows[: place.lineno - 1])) + place.col_offset
    text = line.text.encode()
    line.text = (text[:start] + new.encode() + text[start + len(old.encode()) :]).decode()
