// The chapter's notebook with the reader's work in it.

import { element } from "./live-output.js";

const EXPLORE = `# This copy holds your own work, so differences from the paper are marked and do not stop it.
from sargent89.notebook import explore

explore()`;

const text = (cell) => [cell.source].flat().join("");
const code = (source) => ({ cell_type: "code", metadata: {}, source, outputs: [], execution_count: null });

/** What the page holds, or what is saved if it has no editors. Each piece may bring its outputs. */
function gather(page) {
  const saved = window.s89Work.pieces;
  if (!page) return saved;
  const cells = page.cells.map((cell) => {
    const fresh = cell.shown === cell.source && ["done", "failed"].includes(cell.state);
    const piece = { ...page.sheet.describe(cell), shared: cell.shared, outputs: fresh ? cell.output.messages : null };
    if (cell.shared?.borrowed) piece.displaced = window.s89Work.get(cell.key)?.text;
    return [cell.key, piece];
  });
  return [...cells, ...saved.filter(([, piece]) => piece.kind === "answer")];
}

function merge(notebook, pieces) {
  const { cells } = notebook;
  const places = new Map(); // from a piece's key to its cell, or to the cell that it would follow
  const answerCell = (label) => cells.find((cell) => cell.metadata.exercise === label);
  const insert = (cell, above) => (cells.splice(above ? cells.indexOf(above) + 1 : cells.length, 0, cell), cell);
  const unclaimed = new Set(cells.filter((cell) => cell.cell_type === "code"));
  let changed = false, last;

  for (const [key, piece] of pieces) {
    if (piece.kind === "answer") {
      const place = answerCell(piece.exercise), line = `**Your answer.** ${piece.what}: ${piece.text}`;
      if (place && text(place) === "*Your answer*") place.source = line;
      else insert({ cell_type: "markdown", metadata: {}, source: line }, place);
      continue;
    }
    const untouched = piece.text === (piece.original ?? "");
    const source = (piece.shared ? "# From a shared link, and not the book's.\n" : "") + piece.text;
    let cell = piece.kind === "exercise" ? answerCell(key.replace("exercise:", ""))
      : [...unclaimed].find((each) => text(each) === piece.original);
    unclaimed.delete(cell);
    if (!untouched && cell?.cell_type !== "code") { // a scratch cell, or an edit of a solution
      const above = piece.kind === "scratch" ? places.get(piece.after) : last;
      cell = insert(code(source), above);
    } else if (!untouched) {
      cell.source = source;
      delete cell.metadata.jupyter?.source_hidden;
      changed ||= piece.kind === "edit";
    }
    if (piece.displaced) {
      insert({ cell_type: "markdown", metadata: {}, source: `Your own version of this cell:\n\n~~~~python\n${piece.displaced}\n~~~~` }, cell);
    }
    if (cell?.cell_type === "code" && (piece.outputs || !untouched || changed)) {
      Object.assign(cell, { outputs: piece.outputs ?? [], execution_count: null });
    }
    places.set(key, (last = cell ?? last));
  }
  if (changed) {
    for (const cell of unclaimed) cell.outputs = []; // they may no longer follow from the code
    cells.splice(1, 0, code(EXPLORE));
  }
  cells.forEach((cell, count) => (cell.id ??= `reader-${count}`));
  return notebook;
}

export async function download(address, page) {
  const response = await fetch(address, { cache: "no-cache" });
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  const notebook = merge(await response.json(), gather(page));
  const href = URL.createObjectURL(new Blob([JSON.stringify(notebook, null, 1)], { type: "application/x-ipynb+json" }));
  element("a", { href, download: decodeURIComponent(address.split("/").pop()) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
