// Shows what a run has made. All of it goes in as text or as pixels, and none as HTML.

/** @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} className @param {(Node | string)[]} children */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @param {TableMessage} message */
function tableOf({ title, header, rows }) {
  /** @type {(tag: "th" | "td", texts: string[]) => HTMLElement} */
  const row = (tag, texts) => element("tr", "", ...texts.map((text) => element(tag, "", text)));
  const head = element("thead", "", row("th", header));
  const body = element("tbody", "", ...rows.map((texts) => row("td", texts)));
  return element("div", "capkg-table", element("p", "", title), element("table", "", head, body));
}

/** @param {PicturesMessage} message */
function picturesOf({ caption, width, pictures }) {
  const canvases = pictures.map((encoded, i) => {
    const levels = Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
    const image = new ImageData(width, levels.length / width);
    for (const [cell, level] of levels.entries())
      image.data.set([level, level, level, 255], 4 * cell);
    const canvas = element("canvas", "");
    canvas.width = image.width;
    canvas.height = image.height;
    canvas.role = "img";
    canvas.ariaLabel = `Pattern ${i}`;
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    return canvas;
  });
  return element("div", "capkg-pictures", ...canvases, element("p", "", caption));
}

/** @param {HTMLElement} area @param {OutputMessage} message */
export function show(area, message) {
  if (message.kind === "table") area.append(tableOf(message));
  else if (message.kind === "pictures") area.append(picturesOf(message));
  else if (area.lastElementChild?.matches("pre")) area.lastElementChild.append(message.text);
  else area.append(element("pre", "", message.text));
}
