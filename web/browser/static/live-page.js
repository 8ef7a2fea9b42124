// A live page: decides which cells to run and in what order, and says so in the bar.

import { Cell } from "./live-cell.js";
import { Stopped, loadThebe } from "./live-kernel.js";

const LIBRARIES = { scipy: "SciPy", pandas: "pandas", matplotlib: "Matplotlib", openpyxl: "the Excel reader", xlrd: "the Excel reader" };
const READY = "Edit a cell, then press Shift+Enter.";

export async function goLive(bar, sources) {
  return new Page(bar, sources, await loadThebe());
}

class Page {
  constructor(bar, sources, thebe) {
    this.bar = bar;
    this.thebe = thebe;
    this.cells = sources.map((source, i) => new Cell(source, i + 1, thebe, (cell) => this.run(cell)));
    this.asked = new Set(); // cells to run even if nothing has changed
    this.goal = 0; // every cell up to this number is to be brought up to date
    bar.on("all", () => this.run(...this.cells));
    bar.on("stop", () => this.stop());
    bar.on("reset", () => this.reset());
    bar.on("retry", () => this.work());
    bar.on("show", () => this.cells.find((cell) => cell.state === "failed")?.reveal());
    this.work();
  }

  run(...cells) {
    for (const cell of cells) {
      this.asked.add(cell);
      if (cell.state !== "running") cell.setState("waiting");
      this.goal = Math.max(this.goal, cell.number);
    }
    this.work();
  }

  /** The first cell that was asked for, or that one asked for depends on. */
  next() {
    return this.cells.slice(0, this.goal).find((cell) => this.asked.has(cell) || !cell.current);
  }

  async work() {
    if (this.working) return; // the loop below will find the new request between two cells
    this.working = true;
    try {
      if (!this.kernel) await this.start();
      let cell, ran = false;
      while ((cell = this.next()) && (await this.runCell(cell))) ran = true;
      if (cell) this.bar.say("error", `Cell ${cell.number} failed. Correct it and run it again.`);
      else this.bar.say("ready", ran ? this.summary() : `Python is ready. ${READY}`);
    } catch (error) {
      this.kernel?.stop();
      this.kernel = null;
      this.cells.forEach((cell) => (cell.ran = null));
      if (error instanceof Stopped) this.bar.say("ready", "Stopped. Your edits are kept, and Python restarts when you run a cell.");
      else this.bar.fail(error);
    }
    for (const cell of this.asked) if (cell.state === "waiting") cell.setState("stale");
    this.asked.clear();
    this.goal = 0;
    this.working = false;
    if (this.resetting) this.reset();
  }

  async start() {
    this.bar.say("loading", "Loading Python…", 0.1);
    this.kernel = this.thebe.startKernel(({ bytes, share, starting, importing }) => {
      if (bytes) this.bar.progress(0.1 + 0.5 * Math.min(share, 1), `${Math.round(bytes / 1e6)} MB`);
      if (starting) this.bar.say("loading", "Starting Python…", 0.75);
      if (importing in LIBRARIES && this.bar.state === "busy") {
        this.bar.say("busy", `Loading ${LIBRARIES[importing]}, which happens once…`);
      }
    });
    await this.kernel.ready;
  }

  async runCell(cell) {
    const changed = cell.source !== cell.shown || cell.state === "failed";
    this.asked.delete(cell);
    if (changed) {
      for (const below of this.cells.slice(cell.number)) {
        below.ran = null;
        if (below.state !== "waiting") below.setState("stale");
      }
      if (this.bar.follow) this.goal = this.cells.length;
    }
    this.bar.say("busy", `Running cell ${cell.number} of ${this.goal}…`, (cell.number - 0.5) / this.goal);
    return cell.run(this.kernel);
  }

  summary() {
    const differs = document.querySelector(".live-output .s89-mismatch");
    return differs ? "Done. Differences from the book are marked." : `Done. ${READY}`;
  }

  stop() {
    this.kernel?.stop();
  }

  /** Put back the book's own code and output. */
  reset() {
    this.resetting = this.working;
    if (this.working) return this.stop(); // and `work` calls again when it has ended
    this.cells.forEach((cell) => cell.reset());
    this.bar.say("ready", `Back to the original. ${READY}`);
  }
}
