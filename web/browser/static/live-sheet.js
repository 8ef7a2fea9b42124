// The cells of a live page, the book's and the reader's, kept in step with the saved work.

import { Cell } from "./live-cell.js";
import { element } from "./live-output.js";

const work = window.s89Work;

/** FNV-1a. An edit is filed under the code that it changed, and so lapses if the book changes that. */
function hash(text) {
  let sum = 0x811c9dc5;
  for (const letter of text) sum = Math.imul(sum ^ letter.codePointAt(0), 0x01000193);
  return (sum >>> 0).toString(36);
}

const ownNode = () => element("div", { className: "cell live-own docutils container" }, element("div", { className: "cell_input" }));
const follows = (node, other) => node.isConnected && other.compareDocumentPosition(node) & Node.DOCUMENT_POSITION_FOLLOWING;

export class Sheet {
  constructor(page, sources) {
    this.page = page;
    this.cells = [];
    sources.forEach((source, i) => this.addFromBook(source, i + 1));
    document.querySelectorAll(".live-write").forEach((button) => this.addExercise(button));
    work.pieces.forEach(([key]) => this.load(key));
    work.watch((key) => this.load(key));
  }

  find(key) {
    return this.cells.find((cell) => cell.key === key);
  }

  below(cell) {
    return this.cells.filter((other) => other !== cell && other.lineage.includes(cell));
  }

  /** The book's cells form a chain. Each solution branches off it, so nothing else depends on one. */
  addFromBook({ index, id, source }, number) {
    // A cell tagged remove-cell is not on the page, but later ones may need it.
    const node = document.querySelector(`.live-cell-${index}`) ?? element("div");
    const solution = node.closest(".solution");
    const parent = this.cells.findLast((cell) => cell.kind === "book" || solution?.contains(cell.node));
    const twins = this.cells.filter((cell) => cell.original === source).length;
    this.cells.push(new Cell(this.page, {
      kind: solution ? "solution" : "book", key: `edit:${hash(source)}:${twins}`, near: id,
      title: `Cell ${number}`, original: source, node, parent, number,
    }));
  }

  addExercise(button) {
    const exercise = button.closest(".exercise"), node = ownNode();
    button.replaceWith(node);
    const next = this.cells.findIndex((cell) => follows(cell.node, node));
    const place = next < 0 ? this.cells.length : next;
    const parent = this.cells.slice(0, place).findLast((cell) => cell.kind === "book");
    const title = exercise.querySelector(".caption-number")?.textContent.trim() || "Exercise";
    const key = `exercise:${exercise.id}`;
    this.cells.splice(place, 0, new Cell(this.page, { kind: "exercise", key, near: parent?.near, node, parent, title }));
  }

  addScratch(parent, key = work.newKey(), title = "Scratch cell") {
    const node = ownNode();
    const above = parent.node.closest(".solution") ?? parent.node; // not folded away with a solution
    if (above.isConnected) above.after(node);
    else document.querySelector("article").append(node);
    const cell = new Cell(this.page, { kind: "scratch", key, near: parent.near, node, parent, title });
    this.cells.splice(this.cells.indexOf(parent) + 1, 0, cell);
    return cell;
  }

  /** The cell under which a piece with no cell of its own belongs. */
  anchor({ after, near }) {
    const book = this.cells.filter((cell) => cell.kind === "book");
    return this.find(after) ?? book.find((cell) => near && cell.near === near) ?? book.at(-1) ?? this.cells[0];
  }

  /** Show a saved piece. One whose cell this edition lacks gets a scratch cell. */
  load(key) {
    const piece = work.get(key);
    let cell = this.find(key);
    if (key.startsWith("answer:") || cell?.shared?.borrowed || (!cell && !piece)) return;
    if (!piece && cell.kind === "scratch") return this.remove(cell);
    const title = piece?.kind === "scratch" ? piece.title : "Your work on an earlier edition";
    cell ??= this.addScratch(this.anchor(piece), key, title);
    if (piece?.shared) cell.shared = {};
    cell.load(piece?.text ?? cell.original);
    if (cell.edited) cell.unfold();
  }

  /** A cell's code, and where it belongs. */
  describe(cell) {
    const piece = { kind: cell.kind, text: cell.source, near: cell.near };
    if (cell.kind === "scratch") return { ...piece, after: cell.parent.key, title: cell.title };
    return cell.own ? piece : { ...piece, kind: "edit", original: cell.original };
  }

  save(cell) {
    const piece = { ...this.describe(cell), shared: cell.shared ? true : undefined };
    if (cell.shared?.borrowed) { // the cell's own key holds the reader's work, so this goes beside it
      const title = `Shared code for ${cell.name}, with your changes`;
      work.set((cell.shared.key ??= work.newKey()), { ...piece, kind: "scratch", after: cell.key, title });
    } else work.set(cell.key, cell.edited ? piece : null);
  }

  /** Show a piece from a link, in its own cell if it is an edit. Nothing is saved. */
  borrow(key, piece) {
    const same = this.find(key);
    if (same?.kind === "book") this.giveBack(same);
    const cell = same?.kind === "book" ? same : this.addScratch(same?.kind === "exercise" ? same : this.anchor(piece));
    cell.shared = { borrowed: cell === same };
    cell.load(piece.text);
    cell.unfold();
    return cell;
  }

  /** Put the reader's own code back in a cell that shows a link's. */
  giveBack(cell) {
    const { borrowed, key } = cell.shared ?? {};
    if (!borrowed) return false;
    cell.shared = null;
    this.load(cell.key);
    if (key) this.load(key);
    return true;
  }

  remove(cell) {
    for (const below of this.below(cell)) below.ran = null;
    for (const child of this.cells) if (child.parent === cell) child.parent = cell.parent;
    this.cells.splice(this.cells.indexOf(cell), 1);
    this.page.asked.delete(cell);
    cell.node.remove();
  }

  /** Take the reader's code out of these cells, and offer to put it back. */
  clear(cells, message) {
    const gone = cells.map((cell) => [cell.key, work.get(cell.key)]).filter(([, piece]) => piece);
    for (const cell of cells) {
      this.giveBack(cell);
      cell.shared = null;
      if (work.get(cell.key)) work.set(cell.key, null);
      this.load(cell.key);
    }
    if (!gone.length) return;
    this.page.bar.notify(message, "Undo", () => {
      for (const [key, piece] of gone) {
        const retyped = work.get(key), place = retyped ? work.newKey() : key;
        work.set(place, retyped ? { ...piece, kind: "scratch", after: key, title: "Your earlier version" } : piece);
        this.load(place);
      }
    });
  }

  /** A cell's Reset or Delete button. */
  discard(cell) {
    const message = cell.kind === "scratch" ? "The scratch cell is deleted." : `${cell.title} is reset.`;
    if (!this.giveBack(cell)) this.clear([cell], message);
    (cell.kind === "scratch" ? cell.parent : cell).editor?.focus();
    if (cell.own) cell.restore();
    else if (cell.shown !== cell.source) this.page.run(cell);
  }
}
