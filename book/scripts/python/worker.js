// Starts Pyodide, off the page's own thread, and hands each request to tools/browser/runner.py.
// The build copies this file beside Pyodide's own, so all addresses are relative to it.

const START = `
from browser import stand_ins
stand_ins.install()
from browser.runner import answer
answer
`;

const SIGINT = 2;
const POLL = 100; // milliseconds between two looks at the token

/** An address that the page revokes to stop the present run. */
let token = "";
let lastPoll = 0;

function isRevoked() {
  const request = new XMLHttpRequest();
  request.open("GET", token, false);
  try {
    request.send();
    return false;
  } catch {
    return true;
  }
}

// Python reads a signal from this many times a second. It is meant to be shared memory, but for
// that a host must send special headers, and a busy worker gets no messages.
const signals = {
  get 0() {
    if (!token || performance.now() < lastPoll + POLL) return 0;
    lastPoll = performance.now();
    if (!isRevoked()) return 0;
    token = "";
    return SIGINT;
  },
  set 0(_) {},
};

/** @param {PythonMessage} message */
const send = (message) => postMessage(message);
/** @param {string} name */
const addressOf = (name) => new URL(name, import.meta.url).href;

/** @param {string} name */
async function request(name) {
  // The server is asked whether a cached file is current, since the book may have changed.
  const response = await fetch(addressOf(name), { cache: "no-cache" });
  if (!response.ok) throw new Error(`the server has no ${name}`);
  return response;
}

/** Fetches the large files, and says how far it has come.
 * @returns {Promise<Map<string, ArrayBuffer>>} their contents, by address */
async function download() {
  /** @type {Record<string, number>} */
  const sizes = await (await request("files.json")).json();
  const total = Object.values(sizes).reduce((a, b) => a + b);
  const label = `Loading Python, ${Math.round(total / 1e6)} MB`;
  let received = 0;
  const files = Object.keys(sizes).map(async (name) => {
    const counter = new TransformStream({
      transform(chunk, stream) {
        received += chunk.length;
        send({ kind: "progress", label, share: received / total });
        stream.enqueue(chunk);
      },
    });
    const body = (await request(name)).body?.pipeThrough(counter);
    return /** @type {const} */ ([addressOf(name), await new Response(body).arrayBuffer()]);
  });
  return new Map(await Promise.all(files));
}

/** @returns {Promise<(request: string, send: (message: string) => void) => void>} */
async function start() {
  const [files, { loadPyodide }, emscripten] = await Promise.all([
    download(),
    import(addressOf("pyodide.js")),
    import(addressOf("pyodide.asm.js")),
  ]);
  send({ kind: "progress", label: "Starting Python" });
  // Pyodide gets the files from memory. So it needs no host to declare the type of WebAssembly.
  const headers = { "Content-Type": "application/wasm" };
  self.fetch = async (address) => new Response(files.get(String(address)), { headers });
  const pyodide = await loadPyodide({
    indexURL: addressOf("."),
    createPyodideModule: emscripten.default,
    stdin: () => null,
  });
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const [address, bytes] of files)
    if (/\.whl$|capkg\.zip$/.test(address)) pyodide.unpackArchive(bytes, "zip", { extractDir });
  files.clear();
  const answer = pyodide.runPython(START);
  pyodide.setInterruptBuffer(signals);
  return answer;
}

/** @type {ReturnType<typeof start> | undefined} */
let started;

self.onmessage = async ({ data }) => {
  let failure = "Python could not be loaded";
  try {
    started ??= start();
    const answer = await started;
    failure = "Python has crashed, and starts afresh at the next run";
    send({ kind: "progress", label: "Running" });
    token = data.token;
    answer(JSON.stringify(data.request), (text) => {
      const message = JSON.parse(text);
      if (message.kind === "done") token = ""; // which the page now revokes
      send(message);
    });
  } catch (error) {
    const text = `${failure}: ${/** @type {Error} */ (error).message}`;
    send({ kind: "done", error: { text, lines: [] }, fatal: true });
  }
};
