// Names on a chart, each where it covers no earlier one.

/** How far from its mark a name may be moved, in pixels. A line leads back from all but the first. */
const NEAR = [0];
const FURTHER = [0, 12, 26];
const ANYWHERE = [0, 12, 26, 42, 60, 80, 105, 135];
/** Right, left, above and below, and then the corners. */
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];
const LINE_HEIGHT = 14;
const MOST_LETTERS = 24;
const ruler = html("canvas", {}).getContext("2d");

class Names {
  /** Names stay within a box of [left, top, right, bottom], and off the `reserved` ones. */
  constructor(chart, within, reserved = []) {
    Object.assign(this, { chart, within, taken: [...reserved], marks: [] });
    this.family = getComputedStyle(document.body).fontFamily;
  }

  /** Marks, as [x, y, radius], that a name covers only if it must be shown and has no other room. */
  avoid(marks) {
    for (const [x, y, r] of marks) this.marks.push([x - r, y - r, x + r, y + r]);
  }

  /** Writes words with their middle at a height, if they are clear there. Returns whether they were. */
  put(x, y, words, anchor, kind) {
    const width = this.measure(words, kind);
    const left = x - { start: 0, middle: width / 2, end: width }[anchor];
    return this.place([left, y - LINE_HEIGHT / 2 + 1, left + width, y + LINE_HEIGHT / 2 - 1], words, kind, this.marks);
  }

  /** Writes a name beside a point, at the first of some distances that has room. Returns whether any had. */
  beside({ point: [x, y], words, kind, gap, most = MOST_LETTERS }, distances = NEAR, marks = this.marks) {
    const letters = [...words];
    const short = letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : words;
    const width = this.measure(short, kind);
    for (const distance of distances) {
      for (const [across, down] of SIDES) {
        const length = (gap + distance) / Math.hypot(across, down);
        const [toX, toY] = [x + across * length, y + down * length];
        const [left, top] = [toX + ((across - 1) * width) / 2, toY + ((down - 1) * LINE_HEIGHT) / 2];
        if (!this.place([left, top, left + width, top + LINE_HEIGHT], short, kind, marks)) continue;
        if (distance) this.lead([x, y], [toX, toY], gap - 3);
        return true;
      }
    }
    return false;
  }

  /** Writes a name that must be shown: near its mark if it can, and else far from it, or over other marks. */
  insist(entry) {
    return this.beside(entry, FURTHER) || this.beside(entry, ANYWHERE) || this.beside(entry, ANYWHERE, []);
  }

  /** Draws the line from near a mark to its name, and keeps later names off it. */
  lead([x, y], [toX, toY], gap) {
    const length = Math.hypot(toX - x, toY - y);
    const along = (distance) => [x + ((toX - x) * distance) / length, y + ((toY - y) * distance) / length];
    this.chart.append(path("leader", [segment(...along(gap), toX, toY)]));
    for (let distance = gap; distance < length; distance += LINE_HEIGHT / 2) this.avoid([[...along(distance), 1]]);
  }

  measure(words, kind) {
    ruler.font = `${kind.includes("strong") ? "bold " : ""}${kind.includes("small") ? 11 : 12}px ${this.family}`;
    return ruler.measureText(words).width + 2;
  }

  place(box, words, kind, marks) {
    const [left, top, right, bottom] = box;
    const isClear = (other) => left >= other[2] || right <= other[0] || top >= other[3] || bottom <= other[1];
    const { within } = this;
    const isWithin = left >= within[0] && top >= within[1] && right <= within[2] && bottom <= within[3];
    if (!isWithin || !this.taken.every(isClear) || !marks.every(isClear)) return false;
    this.taken.push(box);
    this.chart.append(text(left + 1, (top + bottom) / 2 + 4, words, "start", kind));
    return true;
  }
}
