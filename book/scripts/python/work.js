// Keeps a reader's work in their browser, and hands it to them as a notebook.

/** @param {PageCell} cell */
const keyOf = (cell) => `capkg:${location.pathname}:${cell.id}`;

/** @type {(cell: PageCell) => Kept} */
export function recall(cell) {
  try {
    return { ...JSON.parse(localStorage.getItem(keyOf(cell)) ?? "{}") };
  } catch {
    return {}; // storage is forbidden here, which `keep` reports
  }
}

/** Returns whether the browser has kept it. @type {(cell: PageCell, kept: Kept) => boolean} */
export function keep(cell, kept) {
  try {
    localStorage.setItem(keyOf(cell), JSON.stringify(kept));
    return true;
  } catch {
    return false;
  }
}

/** Calls back when another tab changes a cell. @type {(cell: PageCell, changed: () => void) => void} */
export function watchOtherTabs(cell, changed) {
  addEventListener("storage", ({ key }) => key === keyOf(cell) && changed());
}

/** Saves the chapter's own notebook, with the reader's code in place of the book's.
 * @param {PageCell[]} cells @param {string[]} sources the present code of each */
export async function downloadNotebook(cells, sources) {
  const link = /** @type {HTMLAnchorElement} */ (document.querySelector("a[href$='.ipynb']"));
  const response = await fetch(link.href, { cache: "no-cache" });
  if (!response.ok) throw new Error("The server has no such file.");
  /** @type {{ cells: { id: string, [field: string]: unknown }[] }} */
  const notebook = await response.json();
  for (const [i, cell] of cells.entries()) {
    if (sources[i] === cell.source) continue;
    const place = notebook.cells.findIndex(({ id }) => id === (cell.after ?? cell.id));
    const code = { source: cell.preamble + sources[i], outputs: [], execution_count: null };
    if (cell.after)
      notebook.cells.splice(place + 1, 0, {
        id: cell.id,
        cell_type: "code",
        metadata: {},
        ...code,
      });
    else Object.assign(notebook.cells[place], code);
  }
  const save = document.createElement("a");
  const text = JSON.stringify(notebook, null, 1);
  save.href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  save.download = link.pathname.replace(/.*\//, "my-");
  save.click();
}
