// A map without tiles: a plane that is zoomed and moved by the mouse, the wheel or the keys, with a scale bar.

const MOST_ZOOM = 1024;
/** So many pixels of the wheel double the zoom, and an arrow key moves the map by so many. */
const WHEEL_DOUBLING = 250;
const KEY_STEP = 60;
/** Some place or site always lies this far within the edges, in pixels. */
const KEPT_WITHIN = 30;

class MapView {
  /** `redraw` is called whenever the view has moved. */
  constructor(chart, redraw) {
    this.points = [...data.map.places, ...data.map.sites].flatMap((label) => (label.at ? [label.at] : []));
    this.chart = chart;
    this.extents = [0, 1].map((axis) => extent(this.points.map((point) => point[axis])));
    this.reset();
    const changed = (change) => (event) => {
      change(event);
      redraw();
    };
    byId("zoom-in").onclick = changed(() => this.zoomBy(2));
    byId("zoom-out").onclick = changed(() => this.zoomBy(0.5));
    byId("zoom-reset").onclick = changed(() => this.reset());
    chart.ondblclick = changed((event) => this.zoomBy(2, this.unproject(...pointer(chart, event))));
    for (const [kind, obey] of Object.entries({ wheel: this.obeyWheel, keydown: this.obeyKey })) {
      const listener = (event) => {
        if (!obey.call(this, event)) return;
        event.preventDefault();
        redraw();
      };
      chart.addEventListener(kind, listener, { passive: false });
    }
    let held = null;
    chart.addEventListener("pointerdown", (event) => (held = this.unproject(...pointer(chart, event))));
    chart.addEventListener("pointermove", (event) => {
      if (!held || !event.buttons || this.zoom === 1) return;
      const under = this.unproject(...pointer(chart, event));
      this.centre = this.centre.map((value, axis) => value + held[axis] - under[axis]);
      redraw();
    });
    addEventListener("pointerup", () => (held = null));
    addEventListener("scroll", (event) => (this.scrolledAt = event.timeStamp));
  }

  /** What lies under the pointer stays there. The wheel scrolls the page on if it is doing so, or the map is whole. */
  obeyWheel(event) {
    const isScrolling = event.timeStamp - this.scrolledAt < 150;
    if (isScrolling || !event.deltaY || (event.deltaY > 0 && this.zoom === 1)) return false;
    // A pinch on a touchpad comes as small turns with the control key. Some wheels count in lines.
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 3 : 1);
    const factor = Math.min(MOST_ZOOM / this.zoom, 2 ** Math.max(-1, Math.min(1, -pixels / WHEEL_DOUBLING)));
    const fixed = this.unproject(...pointer(this.chart, event));
    this.zoomBy(
      factor,
      fixed.map((value, axis) => value + (this.centre[axis] - value) / factor),
    );
    return true;
  }

  /** The arrow keys are left to the page while the whole map is in view. */
  obeyKey({ key, altKey, ctrlKey, metaKey }) {
    if (altKey || ctrlKey || metaKey) return false;
    const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[key];
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[key];
    if (factor !== undefined) this.zoomBy(factor);
    else if (!way || this.zoom === 1) return false;
    else this.centre = this.centre.map((value, axis) => value + (way[axis] * KEY_STEP) / this.pixels);
    return true;
  }

  reset() {
    this.zoom = 1;
    this.focus = null;
    this.centre = this.extents.map(([low, high]) => (low + high) / 2);
  }

  zoomBy(factor, centre = this.centre) {
    [this.zoom, this.centre] = [Math.min(MOST_ZOOM, this.zoom * factor), centre];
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
    if (this.zoom > 1) this.keepInSight();
  }

  /** Moves a view that would be blank by the least that brings a place or a site into it. */
  keepInSight() {
    const halves = [this.width, this.height].map((size) => (size / 2 - KEPT_WITHIN) / this.pixels);
    const excess = (point) =>
      point.map((value, axis) => {
        const offset = value - this.centre[axis];
        return Math.sign(offset) * Math.max(0, Math.abs(offset) - halves[axis]);
      });
    const shift = excess(this.points[least(this.points, (point) => Math.hypot(...excess(point)))]);
    this.centre = this.centre.map((value, axis) => value + shift[axis]);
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

  /** For names that keep clear of the scale bar and the buttons. */
  names() {
    const { width, height } = this;
    return new Names(
      this.chart,
      [2, 2, width - 2, height - 2],
      [
        [0, height - 34, width / 3, height],
        [width - 140, 0, width, 44],
      ],
    );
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
