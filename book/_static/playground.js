// The automaton in the page. Left alone, its pattern equals that of Automaton.evolve.
capkg.each(".capkg-playground", async (root, named, status) => {
  const engine = await capkgEngine(CAPKG_WASM);
  const canvas = root.querySelector("canvas");
  const value = (name) => Number(named(name).value);
  let pattern, side, steps;
  let pen = null; // where the keyboard's pen is, while it is in use

  function show() {
    capkg.paint(canvas, pattern);
    if (pen) {
      const context = canvas.getContext("2d");
      context.fillStyle = "rgb(213 94 0 / 70%)";
      context.fillRect(pen.x, pen.y, 1, 1);
    }
    const particles = engine.particles(pattern, side);
    const surface = engine.surface(pattern, side);
    status.textContent = `step ${steps} · particles ${particles} · surface ${surface}`;
  }

  function reset() {
    [side, steps, pen] = [value("size"), 0, null];
    pattern = engine.scatter(1, side, value("porosity"), value("seed"));
    show();
  }

  function step() {
    pattern = engine.advance(pattern, side, value("sigma"), value("seed"), steps++, 1);
    show();
    return true;
  }

  const pause = capkg.player(named("play"), step, 40);
  named("step").addEventListener("click", () => (pause(), step()));
  named("reset").addEventListener("click", () => (pause(), reset()));
  named("clear").addEventListener("click", () => (pause(), reset(), pattern.fill(0), show()));
  root.querySelectorAll("input").forEach(capkg.echo);

  // A new setting replays the run so far, up to 20 steps, so that its effect shows at once.
  function replay(count) {
    reset();
    steps = count;
    pattern = engine.advance(pattern, side, value("sigma"), value("seed"), 0, steps);
    show();
  }
  root.addEventListener("input", () => replay(Math.min(steps, 20)));

  let stroke = null;
  function cellAt(event) {
    const along = (offset, length) =>
      Math.max(0, Math.min(side - 1, Math.floor((offset / length) * side)));
    return {
      x: along(event.offsetX, canvas.clientWidth),
      y: along(event.offsetY, canvas.clientHeight),
    };
  }
  function drawTo(end) {
    const { x, y, ink } = stroke;
    const length = Math.max(Math.abs(end.x - x), Math.abs(end.y - y), 1);
    for (let i = 0; i <= length; i++) {
      const part = i / length;
      pattern[Math.round(y + part * (end.y - y)) * side + Math.round(x + part * (end.x - x))] =
        ink;
    }
    stroke = { ...end, ink };
    show();
  }
  canvas.addEventListener("pointerdown", (event) => {
    const start = cellAt(event);
    canvas.setPointerCapture(event.pointerId);
    [stroke, pen] = [{ ...start, ink: 1 - pattern[start.y * side + start.x] }, null];
    drawTo(start);
  });
  canvas.addEventListener("pointermove", (event) => stroke && drawTo(cellAt(event)));
  canvas.addEventListener("lostpointercapture", () => (stroke = null));
  canvas.addEventListener("blur", () => ((pen = null), show()));
  canvas.addEventListener("keydown", (event) => {
    const moves = {
      ArrowLeft: [-1, 0],
      ArrowRight: [1, 0],
      ArrowUp: [0, -1],
      ArrowDown: [0, 1],
      " ": [0, 0],
    };
    if (!(event.key in moves)) return;
    event.preventDefault();
    event.stopPropagation(); // the theme turns the page on an arrow key
    const [{ x, y }, [dx, dy]] = [pen ?? { x: side / 2, y: side / 2 }, moves[event.key]];
    pen = { x: (x + dx + side) % side, y: (y + dy + side) % side };
    if (event.key === " ") pattern[pen.y * side + pen.x] ^= 1;
    show();
  });

  replay(5);
});
