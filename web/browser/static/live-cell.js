// One code cell of a live page: its editor, its buttons and its output.

import { Output, element } from "./live-output.js";

const NOTES = { waiting: "Waiting…", running: "Running…", done: "Ran in your browser", failed: "Failed", stale: "Out of date" };

export class Cell {
  /** `index` is the cell's place in the notebook, and `number` its place among the code cells. */
  constructor({ index, source }, number, thebe, run) {
    this.number = number;
    this.original = source;
    this.shown = source; // the code whose output is on the page
    this.ran = null; // the code that this kernel ran, if nothing above has changed since
    // A cell tagged remove-cell is not on the page, but later ones may need it.
    this.node = document.querySelector(`.live-cell-${index}`) ?? element("div");
    this.output = new Output(this.node);
    this.note = element("span", { className: "live-note" });
    this.setState("stored");
    const input = this.node.querySelector(".cell_input");
    if (input) this.makeEditable(input, thebe, run);
  }

  makeEditable(input, thebe, run) {
    const button = (className, text, onclick) =>
      element("button", { type: "button", className, onclick, ariaLabel: `${text} cell ${this.number}` }, text);
    const place = element("div");
    this.undo = button("live-undo", "Reset", () => {
      this.editor.setValue(this.original);
      this.editor.focus();
      if (this.shown !== this.original) run(this);
    });
    this.undo.hidden = true;
    const label = element("span", { className: "live-number" }, `Cell ${this.number}`);
    input.replaceChildren(place, element("div", { className: "live-tools" },
      button("live-run", "Run", () => run(this)), this.undo, this.note, label));

    Object.assign(this, thebe.makeEditor(place, this.original, `live-${this.number}`));
    this.editor.setOption("screenReaderLabel", `Code of cell ${this.number}`);
    this.editor.getInputField().setAttribute("role", "textbox");
    this.editor.getInputField().setAttribute("aria-multiline", "true");
    this.editor.getInputField().tabIndex = 0;
    this.editor.addKeyMap({
      "Shift-Enter": () => run(this),
      "Ctrl-Enter": () => run(this),
      "Cmd-Enter": () => run(this),
      Tab: "indentMore",
      "Shift-Tab": "indentLess",
      Esc: () => input.querySelector(".live-run").focus(), // the keyboard's way out of the editor
    });
    this.editor.on("change", () => (this.undo.hidden = this.source === this.original));
    input.closest("details")?.addEventListener("toggle", () => this.editor.refresh());
  }

  get source() {
    return this.editor?.getValue() ?? this.original;
  }

  get current() {
    return this.ran === this.source;
  }

  setState(state) {
    this.state = this.node.dataset.live = state;
    this.note.textContent = NOTES[state] ?? "";
  }

  /** Run in the kernel and show the output. Resolves to whether the cell succeeded. */
  async run(kernel) {
    const source = (this.shown = this.source);
    let succeeded = false;
    this.ran = null;
    this.setState("running");
    this.attach?.(kernel);
    this.output.begin();
    try {
      succeeded = await kernel.execute(`__import__("in_browser").page.enter(${this.number})`, (...m) => this.output.receive(...m))
        && await kernel.execute(source, (...message) => this.output.receive(...message));
    } catch (error) {
      this.output.replace = false; // interrupted, so keep what is there
      this.setState("stale");
      throw error;
    } finally {
      this.output.finish();
    }
    if (succeeded) this.ran = source;
    this.setState(succeeded ? "done" : "failed");
    return succeeded;
  }

  reset() {
    this.editor?.setValue(this.original);
    this.shown = this.original;
    this.ran = null;
    this.output.restore();
    this.setState("stored");
  }

  /** Unfold whatever hides the cell, and scroll to it. */
  reveal() {
    this.node.querySelectorAll(":scope > details").forEach((fold) => (fold.open = true));
    this.node.closest(".toggle-hidden")?.querySelector(".toggle-button")?.click();
    this.node.scrollIntoView({ block: "center" });
  }
}
