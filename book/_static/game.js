// "Find the hidden σ": the reader guesses, and then the paper's method runs in a worker.
capkg.each(".capkg-game", async (root, named, status) => {
  const BASE = { side: 50, porosity: 0.7, steps: 5 };
  const SIGMAS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
  const REPEATS = 8;

  // This runs in the worker. The patterns on show are the first of the training set.
  async function infer({ data: { wasm, model, seed, sigmas, repeats } }) {
    const engine = await capkgEngine(wasm);
    const batch = (sigma) =>
      engine.pack(engine.simulate(100, { ...model, sigma }, seed++), model.side);
    const subsets = Array.from({ length: 40 }, (_, k) => {
      postMessage({ text: `Simulating the training set: ${100 * k} of 4000 patterns…` });
      return batch(model.sigma);
    });
    postMessage({ text: "Choosing bins, and fitting the Gaussian…" });
    const likelihood = capkgLikelihood(engine, subsets, 20);
    const costs = sigmas.map(() => []);
    for (let repeat = 1; repeat <= repeats; repeat++)
      sigmas.forEach((sigma, i) => {
        costs[i].push(likelihood.cost(batch(sigma), Math.floor(40 * Math.random())));
        postMessage({ costs, text: `Scanning: repeat ${repeat} of ${repeats}…` });
      });
    postMessage({ costs, done: true });
  }

  // A page opened from disk may not load a worker's file, so the worker is made from text.
  const source = `${capkgEngine}\n${capkgLikelihood}\n${infer}
    onmessage = (event) => infer(event).catch((error) => postMessage({ failure: error.message }));`;
  const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const engine = await capkgEngine(CAPKG_WASM);
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  let worker, model, seed, costs, revealed;

  function chart() {
    const x = (sigma) => 30 + 37 * sigma;
    const y = (cost) => 155 - 42 * Math.min(Math.max(Math.log10(cost / 3), 0), 3.3);
    const text = (left, top, words, anchor = "middle") =>
      `<text x="${left}" y="${top}" text-anchor="${anchor}">${words}</text>`;
    const marker = (sigma, top, words) =>
      `<path class="marker" d="M${x(sigma)} ${top + 3}V155"/>${text(x(sigma), top, words)}`;
    const means = costs.flatMap((each, i) =>
      each.length ? `${x(SIGMAS[i])},${y(mean(each))}` : [],
    );
    root.querySelector("svg").innerHTML = [
      `<path d="M48 14V155H415"/>`,
      text(44, 12, "cost", "end"),
      text(x(5.5), 186, "σ"),
      ...SIGMAS.map((sigma) => text(x(sigma), 170, sigma)),
      ...[10, 100, 1000].map((cost) => text(44, y(cost) + 4, cost, "end")),
      marker(Number(named("guess").value), 12, "guess"),
      revealed ? marker(model.sigma, 26, "truth") : "",
      ...costs.flatMap((each, i) =>
        each.map((cost) => `<circle cx="${x(SIGMAS[i])}" cy="${y(cost)}" r="2"/>`),
      ),
      `<polyline points="${means.join(" ")}"/>`,
    ].join("");
  }

  function rest(message) {
    worker?.terminate();
    worker = null;
    [named("run").disabled, named("cancel").disabled] = [false, true];
    status.textContent = message;
    chart();
  }

  function deal() {
    seed = Math.floor(2 ** 40 * Math.random());
    model = { ...BASE, sigma: 2 + Math.floor(7 * Math.random()) };
    const patterns = engine.simulate(4, model, seed);
    const cells = model.side ** 2;
    root.querySelectorAll("canvas").forEach((canvas, i) => {
      capkg.paint(canvas, patterns.subarray(i * cells, (i + 1) * cells));
    });
    [costs, revealed] = [[], false];
    rest("These four patterns share one σ. Set your guess, then run the method.");
  }

  function receive({ data }) {
    if (data.failure) return rest(`No result. ${data.failure}`);
    costs = data.costs ?? [];
    revealed = data.done;
    if (data.done) {
      const means = costs.map(mean);
      const best = SIGMAS[means.indexOf(Math.min(...means))];
      return rest(
        `The hidden σ is ${model.sigma}. The method found ${best}, and you guessed ${named("guess").value}.`,
      );
    }
    status.textContent = data.text;
    chart();
  }

  named("run").addEventListener("click", () => {
    const mine = (worker = new Worker(address));
    worker.onmessage = (event) => worker === mine && receive(event);
    worker.postMessage({ wasm: CAPKG_WASM, model, seed, sigmas: SIGMAS, repeats: REPEATS });
    [named("run").disabled, named("cancel").disabled] = [true, false];
  });
  named("cancel").addEventListener("click", () => rest("Cancelled."));
  named("another").addEventListener("click", deal);
  named("guess").addEventListener("input", chart);
  capkg.echo(named("guess"));
  deal();
});
