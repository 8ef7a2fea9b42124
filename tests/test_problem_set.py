"""Problem sets with other values, and their keys."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from sargent89 import Model1, table1
from web.site.exercises import Exercise
from web.tools.problem_set import needs, sheets
from web.tools.problem_set.__main__ import main
from web.tools.problem_set.values import Problem

CHAPTER = """
import numpy as np
f, idle = 1.05, 3  # the return
s = np.array([0.6, 0.65])
rows = []
for x in s:
    rows.append(x / f)
print(rows)
unused = 2 * f
claim(f > 1, "it pays")
"""


def problem(text, solution):
    cells = [new_markdown_cell("Because."), new_code_cell(solution)]
    return Problem.of("a", Exercise("ex", "1.1", "Sum", text, [new_code_cell(CHAPTER)], cells))


def result(posed):
    names = {}
    exec("\n".join(line.text for line in posed.setup + posed.code()), names)
    return names["result"]


def test_only_the_lines_that_a_solution_rests_on_are_kept():
    setup = "\n".join(line.text for line in problem("Add.", "result = sum(rows)").setup)
    assert "rows.append" in setup and "# the return" in setup
    assert not re.search("unused|print|claim", setup)


@pytest.mark.parametrize(
    ("text", "solution", "change", "new_text", "expected"),
    [
        ("Add.", "result = sum(rows)", ("s", "[1, 1.1]"), "Add.", 2),
        (r"$\beta f = 1$, $f = 1.05$.", "result = f", ("f", "2"), r"$\beta f = 1$, $f = 2$.", 2),
        ("Let $f = 1.02$.", "result = 1 / 1.02", ("f", "1.25"), "Let $f = 1.25$.", 0.8),
        ("Use `sum(a=[1, 2])`.", "result = np.sum(a=[1, 2])", ("a", "[3, 4]"), "", 7),
        ("0.6 and 0.65", "result = s[0] + s[1]", ("0.6", "0.35"), "0.35 and 0.65", 1),
    ],
)
def test_a_change_reaches_the_text_and_the_code(text, solution, change, new_text, expected):
    posed = problem(text, solution)
    posed.change(*change)
    assert posed.text == (new_text or text.replace("[1, 2]", change[1]))
    assert result(posed) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "change", "cause"),
    [
        ("Add.", ("s", "[1, 2]"), "does not depend on a value of s"),
        ("Add.", ("f", "[1, 2]"), "f is 1.05 in the book"),
        ("Add.", ("f", "1 +"), "not a Python expression"),
        ("Add.", ("0.9", "0.8"), "does not state the number"),
        ("Add.", ("8", "9"), "neither a parameter's name nor a decimal"),
        ("Let $F = 7.2$.", ("F", "5.1"), "the key would not follow"),
        ("Let $n = 80$.", ("n", "40"), "the key would not follow"),
        ("Let $B = 0.9$ and $a = 0.9$.", ("B", "0.8"), "0.9 more than once"),
        ("Let $s = 0.65$.", ("s", "[1, 2]"), "not the same kind"),
    ],
)
def test_a_change_that_the_key_would_not_follow_is_refused(text, change, cause):
    with pytest.raises(ValueError, match=cause):
        problem(text, "result = 0.9 * f").change(*change)


def test_every_exercise_of_the_book_gets_all_the_names_that_it_uses():
    for page, exercise in sheets.catalogue():
        posed = Problem.of(page, exercise)
        missing = needs.inputs(posed.setup + posed.code()) - {*__builtins__, "display"}
        assert missing == set(), exercise.label


def test_the_key_has_the_new_answers_and_the_problems_have_none(tmp_path, capsys):
    command = ["ex-01-windfall", "3.1", "s=[0.2, 0.035, 0.65]", "--set", "f=1.25"]
    main([*command, "--out", str(tmp_path)])
    posed, key = (nbformat.read(tmp_path / f"{name}.ipynb", 4) for name in ("problems", "key"))
    V = Model1(*table1(s=[0.2, 0.035, 0.65])).V
    answers = re.findall(r"\*\*Answer\.\*\* .*: (\S+)", "\n".join(c.source for c in key.cells))
    expected = [1 - 1 / 1.25, V[0, 2] ** 2 / (V[0, 0] * V[2, 2])]
    assert list(map(float, answers)) == pytest.approx(expected, abs=1e-4)
    assert answers[1] in capsys.readouterr().out

    nbformat.validate(posed)
    text = nbformat.writes(posed)
    assert "$f = 1.25$" in text and "1.02" not in posed.cells[-6].source
    assert f"{V[0, 0]:.4f}" in text  # the new Table 3, from which the exercise is done
    assert not re.search(r"answer\(|s89-answer|reasoning", text)
    assert [cell.metadata.get("exercise") for cell in posed.cells][-1] == "ex-03-share"

    with pytest.raises(SystemExit, match="already holds a problem set"):
        main(["3.1", "--out", str(tmp_path)])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["3.9"], "no exercise 3.9"),
        (["3.1", "--set", "nothing=1"], "None of these exercises depends on nothing"),
        (["3.1", "s=[0.2, 0.035]"], "3.1 cannot be solved with .*ValueError"),
    ],
)
def test_a_bad_request_writes_nothing(tmp_path, arguments, cause):
    with pytest.raises(SystemExit, match=cause):
        main([*arguments, "--out", str(tmp_path / "set")])
    assert not (tmp_path / "set").exists()
