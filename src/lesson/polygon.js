// Convex polygons as lists of corners, and half-planes as `{normal, limit}` for `normal . point <= limit`.

/** A point this near to a half-plane is in it. So the two sides of an equation leave a sliver, which shows as a line. */
const ON_THE_LINE = 1e-6;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1];

/** The distance by which a point lies outside a half-plane. */
const excessOver = ({ normal, limit }, point) => (dot(normal, point) - limit) / (Math.hypot(...normal) || 1);
const isWithin = (sides, point) => sides.every((side) => excessOver(side, point) <= ON_THE_LINE);

const rectangle = ([[left, right], [bottom, top]]) => [
  [left, bottom],
  [right, bottom],
  [right, top],
  [left, top],
];

/** Where each edge of a polygon crosses the line at a distance from a half-plane's, or else null. */
function crossings(polygon, side, distance) {
  return polygon.map((from, corner) => {
    const to = polygon[(corner + 1) % polygon.length];
    const [here, there] = [from, to].map((point) => excessOver(side, point) - distance);
    if (here <= 0 === there <= 0) return null;
    return from.map((value, axis) => value + ((to[axis] - value) * here) / (here - there));
  });
}

/** What some half-planes leave of a polygon, by Sutherland and Hodgman's method. */
function clip(polygon, sides) {
  const keep = (corners, side) =>
    crossings(corners, side, ON_THE_LINE).flatMap((crossing, corner) => [
      ...(isWithin([side], corners[corner]) ? [corners[corner]] : []),
      ...(crossing ? [crossing] : []),
    ]);
  return sides.reduce(keep, polygon);
}

/** The two ends of a half-plane's line within a polygon, or none. */
const chord = (polygon, side) => crossings(polygon, side, 0).filter(Boolean);

/** The half-planes of one variable's bounds, of which an infinite one is null. */
function boundsAsSides(axis, lower, upper) {
  const along = (sign) => [0, 1].map((other) => (other === axis ? sign : 0));
  return [
    ...(lower === null ? [] : [{ normal: along(-1), limit: -lower }]),
    ...(upper === null ? [] : [{ normal: along(1), limit: upper }]),
  ];
}
