// The C core, compiled to WebAssembly. A pattern is a Uint8Array: 1 is solid, 0 is void.
// A worker gets this function as text, so it must not use anything outside itself.
async function capkgEngine(base64) {
  const binary = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const core = (await WebAssembly.instantiate(binary)).instance.exports;
  const heap = core.memory.buffer.byteLength;

  // Lays out blocks of these sizes, and returns their addresses. They last for one call.
  function reserve(...sizes) {
    let end = heap;
    const addresses = sizes.map((size) => {
      const start = end;
      end += 8 * Math.ceil(size / 8);
      return start;
    });
    const missing = end - core.memory.buffer.byteLength;
    if (missing > 0) core.memory.grow(Math.ceil(missing / 65536));
    return addresses;
  }
  const bytes = (address, length) => new Uint8Array(core.memory.buffer, address, length);
  const words = (address, length) => new Uint32Array(core.memory.buffer, address, length);

  function check(status) {
    if (status) throw new Error("The core refused its arguments.");
  }

  // Python rounds halves to the even number.
  function round(x) {
    return x % 1 === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
  }

  function scatter(count, side, porosity, seed) {
    const cells = side * side;
    const [at] = reserve(count * cells);
    check(core.scatter(at, count, side, cells - round(porosity * cells), BigInt(seed)));
    return bytes(at, count * cells).slice();
  }

  function advance(patterns, side, sigma, seed, done, steps) {
    const count = patterns.length / side ** 2;
    const solid = patterns.subarray(0, side ** 2).reduce((sum, cell) => sum + cell, 0);
    const [at, space] = reserve(patterns.length, core.workspace(side, solid, sigma, count));
    bytes(at, patterns.length).set(patterns);
    check(core.advance(at, count, side, solid, BigInt(seed), sigma, done, steps, space));
    return bytes(at, patterns.length).slice();
  }

  function simulate(count, { side, porosity, sigma, steps }, seed) {
    return advance(scatter(count, side, porosity, seed), side, sigma, seed, 0, steps);
  }

  function particles(pattern, side) {
    const size = pattern.length;
    const [at, found, space] = reserve(size, 4 * (size + 2), core.workspace(side, 0, 1, 1));
    bytes(at, size).set(pattern);
    check(core.particles(at, side, found, space));
    return words(found, 1)[0];
  }

  function surface(pattern, side) {
    let faces = 0;
    pattern.forEach((cell, i) => {
      const right = i - (i % side) + ((i + 1) % side);
      faces += (cell ^ pattern[right]) + (cell ^ pattern[(i + side) % pattern.length]);
    });
    return faces;
  }

  // One bit a cell, and whole 64-bit words a pattern.
  function pack(patterns, side) {
    const cells = side * side;
    const count = patterns.length / cells;
    const pitch = 8 * Math.ceil(cells / 64);
    const bits = new Uint8Array(count * pitch);
    for (let n = 0; n < count; n++)
      for (let i = 0; i < cells; i++)
        bits[n * pitch + (i >> 3)] |= patterns[n * cells + i] << (i & 7);
    return { bits, count, pitch };
  }

  // The L1 distances of two packed subsets of one size.
  function distances(a, b) {
    const size = a.bits.length;
    const [first, second, out] = reserve(size, size, 4 * a.count ** 2);
    bytes(first, size).set(a.bits);
    bytes(second, size).set(b.bits);
    check(core.distances(first, second, a.count, a.pitch / 8, out));
    return words(out, a.count ** 2).slice();
  }

  return { scatter, advance, simulate, particles, surface, pack, distances };
}
