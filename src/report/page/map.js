// A map without tiles: a plane that can be zoomed and dragged, with names that keep clear and a scale bar.

const called = (label) => label.name || label.id;

class MapView {
  /** `redraw` is called whenever the view has moved. */
  constructor(chart, redraw) {
    const points = [...data.map.places, ...data.map.sites].flatMap((label) => (label.at ? [label.at] : []));
    this.chart = chart;
    this.extents = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
    this.reset();
    const changed = (change) => (event) => {
      change(event);
      redraw();
    };
    byId("zoom-in").onclick = changed(() => this.zoomBy(2));
    byId("zoom-out").onclick = changed(() => this.zoomBy(0.5));
    byId("zoom-reset").onclick = changed(() => this.reset());
    chart.ondblclick = changed((event) => this.zoomBy(2, this.unproject(...pointer(chart, event))));
    let held = null;
    chart.addEventListener("pointerdown", (event) => (held = this.unproject(...pointer(chart, event))));
    chart.addEventListener("pointermove", (event) => {
      if (!held || !event.buttons || this.zoom === 1) return;
      const under = this.unproject(...pointer(chart, event));
      this.centre = this.centre.map((value, axis) => value + held[axis] - under[axis]);
      redraw();
    });
    addEventListener("pointerup", () => (held = null));
  }

  reset() {
    this.zoom = 1;
    this.focus = null;
    this.centre = this.extents.map(([low, high]) => (low + high) / 2);
  }

  zoomBy(factor, centre = this.centre) {
    [this.zoom, this.centre] = [Math.min(1024, this.zoom * factor), centre];
    if (this.zoom <= 1) this.reset();
  }

  /** Marks a place or a site, and comes near enough for the names around it to be read. */
  closeIn(label) {
    this.zoomBy(Math.max(1, Math.sqrt(data.map.places.length / 20) / this.zoom), label.at);
    this.focus = label;
  }

  /** Clears the map and fits the view to its size. */
  begin(tallest) {
    const [wide, high] = this.extents.map(([low, top]) => top - low + (data.map.radius ?? 0) || 1);
    const room = roomFor(this.chart);
    this.height = Math.round(Math.min(tallest, Math.max(0.75, Math.min(1.25, high / wide)) * room));
    this.width = clear(this.chart, this.height);
    this.pixels = Math.min((this.width - 44) / wide, (this.height - 52) / high) * this.zoom;
    this.chart.classList.toggle("zoomed", this.zoom > 1);
  }

  project([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.pixels, this.height / 2 - (y - this.centre[1]) * this.pixels];
  }

  unproject(x, y) {
    return [this.centre[0] + (x - this.width / 2) / this.pixels, this.centre[1] - (y - this.height / 2) / this.pixels];
  }

  shows([x, y]) {
    return x > 0 && x < this.width && y > 0 && y < this.height;
  }

  /** How far apart points of the screen lie on average, where there are any. */
  spacing(spots) {
    const cell = 32;
    const occupied = new Set(spots.map((spot) => String(spot.map((value) => Math.floor(value / cell)))));
    return spots.length ? cell * Math.sqrt(occupied.size / spots.length) : cell;
  }

  /** The area that a site reaches, if a radius decides it. */
  reach(site) {
    const radius = data.map.radius * this.pixels;
    return shapes.ellipse(...this.project(site.at), radius * site.stretch, radius);
  }

  /** The index of the label under a point of the screen, or -1. */
  find(labels, x, y, wanted = () => true) {
    const distance = (label, index) => {
      const [px, py] = label.at && wanted(index) ? this.project(label.at) : [Infinity, 0];
      return Math.hypot(px - x, py - y) < 12 ? Math.hypot(px - x, py - y) : Infinity;
    };
    return least(labels, distance);
  }

  /** Writes names in order of importance, each where it covers no earlier name and none of the `marks`. */
  name(entries, most, marks = []) {
    const taken = [
      [0, this.height - 34, this.width / 3, this.height],
      [this.width - 140, 0, this.width, 44],
    ];
    taken.push(...marks.map(([x, y, r]) => [x - r, y - r, x + r, y + r]));
    const [ruler, family] = [html("canvas", {}).getContext("2d"), getComputedStyle(document.body).fontFamily];
    const isFree = ([left, top, right, bottom]) =>
      this.shows([left, top]) &&
      this.shows([right, bottom]) &&
      taken.every((box) => left > box[2] || right < box[0] || top > box[3] || bottom < box[1]);
    for (const {
      point: [x, y],
      words,
      kind,
      gap,
    } of entries.slice(0, 20 * most)) {
      const letters = [...words];
      const short = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : words;
      ruler.font = `${kind.includes("strong") ? "bold " : ""}12px ${family}`;
      const width = ruler.measureText(short).width + 2;
      const corners = [
        [x + gap, y - 7],
        [x - gap - width, y - 7],
        [x - width / 2, y - gap - 14],
        [x - width / 2, y + gap],
      ];
      const side = corners.findIndex(([left, top]) => isFree([left, top, left + width, top + 14]));
      if (side < 0) continue;
      const [left, top] = corners[side];
      taken.push([left, top, left + width, top + 14]);
      this.chart.append(text(left + 1, top + 11, short, "start", kind));
      if (--most === 0) break;
    }
  }

  scaleBar() {
    if (!data.map.isInKilometres) return;
    const length = roundDown(this.width / 4 / this.pixels);
    const [left, right, y] = [12, 12 + length * this.pixels, this.height - 12];
    const words = length < 1 ? `${amount(length * 1000)} m` : `${amount(length)} km`;
    this.chart.append(
      path("level scale", [`M${at(left, y - 5)}V${y}H${right}v-5`]),
      text((left + right) / 2, y - 6, words, "middle", "label"),
    );
  }
}
