// The page's one Python. Nothing of it is fetched before the first run.

const script = /** @type {HTMLScriptElement} */ (document.currentScript);
const WORKER = new URL("python/worker.js", script.src);

export const IS_ON_DISK = location.protocol === "file:";
export const HOW_TO_SERVE =
  "A browser cannot start Python in a page that was opened from disk. " +
  "Run “make serve” in the project’s folder, and open the address that it prints.";

/** @type {Worker | undefined} */
let worker;
/** Ends the run that is under way. @type {((message: DoneMessage | null) => void) | undefined} */
let finish;

export const isRunning = () => finish !== undefined;

function discardWorker() {
  if (worker) worker.onmessage = worker.onerror = null;
  worker?.terminate();
  worker = undefined;
}

/** Runs cells, and passes on all that they say on the way.
 * @param {RunRequest} request
 * @param {(message: OutputMessage | ProgressMessage) => void} listen
 * @returns {Promise<DoneMessage | null>} null if it was stopped */
export function run(request, listen) {
  return new Promise((resolve) => {
    finish = (message) => {
      if (!message || message.fatal) discardWorker();
      finish = undefined;
      resolve(message);
    };
    worker ??= new Worker(WORKER, { type: "module" });
    worker.onmessage = ({ data }) => (data.kind === "done" ? finish?.(data) : listen(data));
    worker.onerror = () => {
      const text = "Python could not be loaded. Check the connection, and run this again.";
      finish?.({ kind: "done", error: { text, lines: [] }, fatal: true });
    };
    worker.postMessage(request);
  });
}

/** A gentler interrupt would take shared memory, for which a host must send special headers. */
export const stop = () => finish?.(null);
