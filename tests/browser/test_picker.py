"""A student chooses files in chapter 10's own page, and runs only the cell for her own data."""

import numpy as np
from playwright.sync_api import expect
from statsmodels.tsa.stattools import grangercausalitytests

from sargent89.evidence import us_macro

LEVELS = us_macro().loc["1970Q1":"1999Q4", ["realinv", "realdpi"]]


def test_files_in_two_encodings_and_layouts_give_the_result_of_statsmodels(reader, tmp_path):
    down, across = tmp_path / "it's $& mine.csv", tmp_path / "выпуск.txt"
    rows = [f"{period};{x}".replace(".", ",") for period, x in LEVELS["realinv"].items()]
    down.write_bytes("\r\n".join(["Datum;Ausrüstungen", *rows]).encode("cp1252"))
    rows = [["", *LEVELS.index], ["Доход", *LEVELS["realdpi"]]]
    across.write_bytes("\n".join("\t".join(map(str, row)) for row in rows).encode("utf-16"))

    page = reader.open("chapters/10_evidence.html")
    picker, cell = page.locator(".s89-picker").first, page.locator(".tag_pick-file").first
    with page.expect_file_chooser() as chooser:
        picker.get_by_role("button", name="Choose files").click()
    chooser.value.set_files([down, across])
    expect(cell.locator(".cell_output")).to_contain_text("Доход")
    expect(cell.locator("thead tr").first.locator("th")).to_have_text(["", "Ausrüstungen", "Доход"])

    cell.locator(".CodeMirror").evaluate(
        """({ CodeMirror: editor }) => editor.setValue(editor.getValue()
            .replace("columns = None", "columns = ['Доход', 'Ausrüstungen']"))"""
    )
    picker.get_by_role("button", name="Run this cell alone").click()
    F, p, *_ = grangercausalitytests(np.log(LEVELS).diff().dropna(), [4])[4][0]["ssr_ftest"]
    expected = ["Доход → Ausrüstungen (Granger)", f"{F:.3f}", f"{p:.5f}", "115"]
    expect(cell.locator("tbody tr").first.locator("th, td")).to_have_text(expected)
    expect(page.locator(".cell[data-live=done]")).to_have_count(1)
