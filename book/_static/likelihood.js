// The paper's likelihood for the L1 distance, as capkg.EcdfLikelihood builds it.
// A worker gets this function as text, so it must not use anything outside itself.
function capkgLikelihood(engine, subsets, binCount, cutoff = 0.1) {
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  const meanOf = (rows) => rows[0].map((_, j) => sum(rows.map((row) => row[j])) / rows.length);

  // The fraction of the distances of two subsets that lies below each radius.
  function ecdf(a, b, radii) {
    const distances = engine.distances(a, b);
    const below = new Uint32Array(8 * a.pitch + 2);
    for (const distance of distances) below[distance + 1]++;
    for (let r = 1; r < below.length; r++) below[r] += below[r - 1];
    return radii.map((radius) => below[Math.ceil(radius)] / distances.length);
  }

  // One radius in each gap between the distances that neighbouring subsets give.
  function candidates() {
    const pilot = new Set();
    for (let k = 1; k < subsets.length; k++) {
      const sorted = engine.distances(subsets[k - 1], subsets[k]).sort();
      const every = Math.ceil(sorted.length / 1000);
      for (let i = 0; i < sorted.length; i += every) pilot.add(sorted[i]);
    }
    const values = [...pilot].sort((a, b) => a - b);
    return values.slice(1).map((value, i) => (values[i] + value) / 2);
  }

  // The indices of distinct candidates, evenly spaced in the mean eCDF.
  function select(curve) {
    const allowed = [...curve.keys()].filter(
      (i) => cutoff <= curve[i] && curve[i] <= 1 - cutoff,
    );
    if (allowed.length <= binCount) return allowed;
    let lead = 0;
    return Array.from({ length: binCount }, (_, rank) => {
      const level = cutoff + (rank * (1 - 2 * cutoff)) / (binCount - 1);
      const gaps = allowed.map((i) => Math.abs(curve[i] - level));
      lead = Math.max(lead, gaps.indexOf(Math.min(...gaps)) - rank);
      return allowed[Math.min(lead, allowed.length - binCount) + rank];
    });
  }

  // Solves lower · x = right for x, as far as the rows of `lower` go.
  function solve(lower, right) {
    const x = [];
    lower.forEach((row, i) => x.push((right[i] - sum(x.map((v, j) => v * row[j]))) / row[i]));
    return x;
  }

  const radii = candidates();
  const curves = subsets.flatMap((a, k) => subsets.slice(k + 1).map((b) => ecdf(a, b, radii)));
  const chosen = select(meanOf(curves));
  const bins = chosen.map((i) => radii[i]);
  const vectors = curves.map((curve) => chosen.map((i) => curve[i]));
  const mean = meanOf(vectors);
  const product = (i, j) => sum(vectors.map((y) => (y[i] - mean[i]) * (y[j] - mean[j])));
  const covariance = mean.map((_, i) =>
    mean.map((_, j) => product(i, j) / (vectors.length - 1)),
  );

  const cholesky = [];
  covariance.forEach((row, i) => {
    const start = solve(cholesky, row);
    const rest = row[i] - sum(start.map((v) => v * v));
    if (!(rest > 1e-12 * row[i])) throw new Error("The covariance is singular.");
    cholesky.push([...start, Math.sqrt(rest)]);
  });

  // The cost of a packed batch against training subset number k.
  function cost(batch, k) {
    const gap = ecdf(batch, subsets[k], bins).map((y, i) => y - mean[i]);
    return sum(solve(cholesky, gap).map((z) => z * z));
  }

  return { bins, mean, covariance, cost };
}
