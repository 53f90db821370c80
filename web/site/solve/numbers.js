// Numbers as the command prints them.

/** Any more would be rounding noise. */
const DIGITS = 10;

export function rounded(value) {
  if (value === null || value === undefined) return "–";
  return String(
    Math.abs(value) >= 1e9 && Math.abs(value) < 1e15 ? Math.round(value) : Number(value.toPrecision(DIGITS)),
  );
}

/** The distance from an objective to its bound, as a share of the objective. */
export function gap(objective, bound) {
  if (objective === null || bound === null) return "–";
  const share = objective === bound ? 0 : Math.abs((objective - bound) / objective);
  return Number.isFinite(share) ? `${(100 * share).toFixed(2)} %` : "–";
}

export const range = (ends) =>
  ends ? `${ends[0] === null ? "−∞" : rounded(ends[0])} to ${ends[1] === null ? "∞" : rounded(ends[1])}` : "–";
