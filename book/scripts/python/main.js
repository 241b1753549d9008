// Turns a chapter's cells into editors. tools/book/editors.py has chosen and described them.
import { button, Cell } from "./cell.js";
import { element } from "./outputs.js";
import { HOW_TO_SERVE, IS_ON_DISK } from "./session.js";
import { downloadNotebook } from "./work.js";

/** @type {PageCell[]} */
const described = JSON.parse(document.getElementById("capkg-cells")?.textContent ?? "[]");
/** By their numbers. @type {Map<number, Cell>} */
const cells = new Map();
const tally = element("p", "");
tally.role = "status";

/** @param {number} number */
const sourceOf = (number) => cells.get(number)?.editor.source() ?? described[number].source;

/** @param {number[]} numbers */
function request(numbers) {
  const all = described.map(({ source }, number) => ({
    number,
    source: sourceOf(number),
    original: source,
  }));
  return {
    earlier: all.slice(0, numbers[0]).filter(({ number }) => described[number].shared),
    cells: numbers.map((number) => all[number]),
  };
}

/** Marks an error's lines in the editors, and returns its text with those lines.
 * @param {PythonError} error @param {number} running the cell that was run */
function locate({ text, lines }, running) {
  const places = [];
  for (const { cell, line } of lines) {
    const editor = cells.get(cell)?.editor;
    if (!editor) continue;
    editor.markFault(line);
    const code = editor.source().split("\n")[line - 1] ?? "";
    places.push(`Line ${line}${cell === running ? "" : " of an earlier cell"}: ${code.trim()}`);
  }
  return [...places, text].join("\n");
}

function clearFaults() {
  for (const { editor } of cells.values()) editor.markFault(null);
}

function count() {
  const exercises = [...cells.values()].filter(({ cell }) => cell.check);
  const solved = exercises.filter(({ isSolved }) => isSolved);
  const score = `Exercises solved in this page: ${solved.length} of ${exercises.length}. `;
  const text = `${exercises.length ? score : ""}This browser keeps your code for your next visit.`;
  if (tally.textContent !== text) tally.textContent = text;
}

async function download() {
  try {
    if (IS_ON_DISK) tally.textContent = HOW_TO_SERVE;
    else await downloadNotebook(described, [...described.keys()].map(sourceOf));
  } catch (error) {
    const reason = /** @type {Error} */ (error).message;
    tally.textContent = `The chapter’s notebook could not be fetched. ${reason}`;
  }
}

for (const [number, cell] of described.entries())
  if (cell.editor)
    cells.set(number, new Cell(cell, number, { request, locate, clearFaults, changed: count }));

const buttons = element("div", "capkg-buttons", button("Download my notebook", download));
document.querySelector("article.bd-article")?.append(element("div", "capkg-work", tally, buttons));
count();
