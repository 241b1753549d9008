// One cell that the reader can edit and run, with its buttons, its status and its output.
import { createEditor } from "./editor.js";
import { element, show } from "./outputs.js";
import { HOW_TO_SERVE, IS_ON_DISK, isRunning, run, stop } from "./session.js";
import { keep, recall, watchOtherTabs } from "./work.js";

const NOT_KEPT =
  "This browser does not keep your code. Download your notebook before you leave the page.";

/** @typedef {{
 *   request: (numbers: number[]) => RunRequest,
 *   locate: (error: PythonError, number: number) => string,
 *   clearFaults: () => void,
 *   changed: () => void,
 * }} Chapter */

/** @type {(name: string, action: () => void) => HTMLButtonElement} */
export function button(name, action) {
  const made = element("button", `capkg-${name.toLowerCase().replaceAll(" ", "-")}`, name);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

export class Cell {
  /** @param {PageCell} cell @param {number} number @param {Chapter} chapter */
  constructor(cell, number, chapter) {
    this.cell = cell;
    this.number = number;
    this.chapter = chapter;
    this.kept = recall(cell);
    /** The code and the output as they were built. They stay for printing. */
    this.built = /** @type {HTMLElement} */ (
      document.querySelector(`.editor-${number}, .tag_editor-${number}`)
    );
    this.status = element("p", "");
    this.status.role = "status";
    this.progress = element("progress", "");
    this.progress.ariaLabel = "Progress";
    this.output = element("div", "capkg-output");
    this.runButton = button("Run", () => this.run([number]));
    // MathJax and the search must leave the reader's text alone.
    this.root = element("div", "capkg-cell mathjax_ignore tex2jax_ignore");
    this.editor = createEditor(this.root, {
      source: this.kept.source ?? cell.source,
      label: cell.check ? "Your answer, in Python" : "Python code",
      changed: () => this.remember(),
      run: () => this.run([number]),
    });
    this.root.append(this.buttons(), this.progress, this.output, this.status);
    this.built.before(this.root);
    this.built.classList.add("capkg-built");
    this.showState();
    watchOtherTabs(cell, () => {
      this.kept = recall(cell);
      const source = this.kept.source ?? cell.source;
      if (source !== this.editor.source()) this.editor.replace(source);
      this.showState();
      chapter.changed();
    });
  }

  buttons() {
    const check = this.cell.check;
    const checks = check ? [button("Check", () => this.run([this.number, check]))] : [];
    const stops = button("Stop", () => {
      this.runButton.focus(); // since this button disappears
      stop();
    });
    const resets = button("Reset", () => this.reset());
    const solved = element("span", "capkg-solved", "✓ Solved");
    return element("div", "capkg-buttons", this.runButton, ...checks, resets, stops, solved);
  }

  get isSolved() {
    return this.kept.solved === this.editor.source();
  }

  showState() {
    this.root.classList.toggle("capkg-is-solved", this.isSolved);
    this.root.classList.toggle("capkg-is-edited", this.editor.source() !== this.cell.source);
  }

  remember() {
    const source = this.editor.source();
    // Untouched code is not kept, so that a new edition of the book can change it.
    this.kept.source = source === this.cell.source ? undefined : source;
    if (!keep(this.cell, this.kept)) this.say(NOT_KEPT, "wrong");
    this.showState();
    this.chapter.changed();
  }

  /** @param {string} text @param {"" | "right" | "wrong"} tone */
  say(text, tone = "") {
    if (this.status.textContent !== text) this.status.textContent = text;
    this.status.dataset.tone = tone;
  }

  reset() {
    if (this.root.dataset.state === "running") stop();
    const wasEdited = this.editor.source() !== this.cell.source;
    if (wasEdited) this.editor.replace(this.cell.source);
    this.output.replaceChildren();
    delete this.root.dataset.state;
    this.say(
      wasEdited ? "This is the book’s code again. Undo in the editor brings yours back." : "",
    );
  }

  /** Runs this cell, and perhaps its check. @param {number[]} numbers */
  async run(numbers) {
    if (IS_ON_DISK) return this.say(HOW_TO_SERVE, "wrong");
    if (isRunning()) return this.say("Python is still busy. Wait for it, or press Stop.");
    const source = this.editor.source();
    this.chapter.clearFaults();
    this.output.replaceChildren();
    this.root.dataset.state = "running";
    this.listen({ kind: "progress", label: "Running" });
    const done = await run(this.chapter.request(numbers), (message) => this.listen(message));
    if (this.root.dataset.state !== "running") return; // it was reset
    this.root.dataset.state = "done";

    if (!done) this.say("Stopped.");
    else if (done.error) this.say(this.chapter.locate(done.error, this.number), "wrong");
    else if (!done.verdict) this.say("Done.");
    else {
      const isRight = done.verdict === "Correct.";
      this.kept.solved = isRight ? source : undefined;
      this.say(done.verdict, isRight ? "right" : "wrong");
      this.remember();
    }
  }

  /** @param {OutputMessage | ProgressMessage} message */
  listen(message) {
    if (message.kind !== "progress") return show(this.output, message);
    this.say(`${message.label}…`);
    if (message.share === undefined) this.progress.removeAttribute("value");
    else this.progress.value = message.share;
  }
}
