// A solver for stiff equations: linearly implicit Euler steps, extrapolated to fourth order.
// A large colony mates within moments, which would hold an explicit method to tiny steps.
"use strict";

Planner.advance = (() => {
  const ORDER = 4;
  const TOLERANCE = 1e-6;
  const FLOOR = 1e-7; // a count below this share of the colony is not held to TOLERANCE
  const MAX_STEPS = 5000;

  // Returns a function that solves (I - h J) x = b, by elimination with row pivoting.
  function linearSolver(jacobian, h) {
    const a = jacobian.map((row, i) => row.map((entry, j) => (i === j) - h * entry));
    const rows = a.map((_, i) => i);
    const n = a.length;
    for (let k = 0; k < n; k++) {
      let pivot = k;
      for (let i = k + 1; i < n; i++) if (Math.abs(a[i][k]) > Math.abs(a[pivot][k])) pivot = i;
      [a[k], a[pivot], rows[k], rows[pivot]] = [a[pivot], a[k], rows[pivot], rows[k]];
      for (let i = k + 1; i < n; i++) {
        a[i][k] /= a[k][k];
        for (let j = k + 1; j < n; j++) a[i][j] -= a[i][k] * a[k][j];
      }
    }
    return (b) => {
      const x = rows.map((row) => b[row]);
      for (let i = 1; i < n; i++) for (let j = 0; j < i; j++) x[i] -= a[i][j] * x[j];
      for (let i = n - 1; i >= 0; i--) {
        for (let j = i + 1; j < n; j++) x[i] -= a[i][j] * x[j];
        x[i] /= a[i][i];
      }
      return x;
    };
  }

  // One step of length h, and its error as a multiple of the tolerance.
  function step(model, state, h) {
    const jacobian = model.jacobian(state, model.values);
    let row = [];
    for (let parts = 1; parts <= ORDER; parts++) {
      const solve = linearSolver(jacobian, h / parts);
      let y = state;
      for (let part = 0; part < parts; part++) {
        const slope = solve(model.rates(y, model.values));
        y = y.map((count, i) => count + (h / parts) * slope[i]);
      }
      const above = row;
      row = [y];
      above.forEach((rough, k) => {
        const weight = 1 / (parts / (parts - k - 1) - 1);
        row.push(row[k].map((count, i) => count + weight * (count - rough[i])));
      });
    }
    const [second, best] = row.slice(-2);
    const floor = FLOOR * Math.max(...state) + Number.MIN_VALUE;
    const gaps = best.map((count, i) => Math.abs(count - second[i]) / (Math.abs(count) + floor));
    return { state: best, error: Math.max(...gaps) / TOLERANCE };
  }

  // The state `span` days later.
  return function advance(model, state, span) {
    let h = span;
    for (let left = span, steps = 0; left > 0; steps++) {
      if (steps > MAX_STEPS) throw new RangeError("The equations could not be solved accurately.");
      h = Math.min(h, left);
      const { state: next, error } = step(model, state, h);
      if (error <= 1) {
        state = next.map((count) => Math.max(count, 0));
        left -= h;
      }
      h *= Math.min(4, Math.max(0.1, 0.9 * error ** (-1 / ORDER) || 0));
    }
    return state;
  };
})();
