// The page's one Python. Nothing of it is fetched before the first run.

const script = /** @type {HTMLScriptElement} */ (document.currentScript);
const WORKER = new URL("python/worker.js", script.src);

export const IS_ON_DISK = location.protocol === "file:";
export const HOW_TO_SERVE =
  "A browser cannot start Python in a page that was opened from disk. " +
  "Run “make serve” in the project’s folder, and open the address that it prints.";

const PATIENCE = 700; // milliseconds that a run gets to stop by itself

/** @type {Worker | undefined} */
let worker;
/** Stops the run that is under way. @type {(() => void) | undefined} */
let interrupt;

export const isRunning = () => interrupt !== undefined;
export const stop = () => interrupt?.();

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
    const token = URL.createObjectURL(new Blob(["running"]));
    let deadline = 0; // a timer, once the reader has asked to stop

    /** @param {DoneMessage} message */
    function finish(message) {
      clearTimeout(deadline);
      URL.revokeObjectURL(token);
      if (message.fatal) discardWorker();
      interrupt = undefined;
      resolve(deadline ? null : message);
    }
    // Python gets a KeyboardInterrupt. If it is in a long call of C, or catches that, it is ended.
    interrupt = () => {
      URL.revokeObjectURL(token);
      deadline ||= setTimeout(() => finish({ kind: "done", fatal: true }), PATIENCE);
    };

    worker ??= new Worker(WORKER, { type: "module" });
    worker.onmessage = ({ data }) => {
      if (data.kind === "done") finish(data);
      else if (!deadline) listen(data);
    };
    worker.onerror = () => {
      const text = "Python could not be loaded. Check the connection, and run this again.";
      finish({ kind: "done", error: { text, lines: [] }, fatal: true });
    };
    worker.postMessage({ request, token });
  });
}
