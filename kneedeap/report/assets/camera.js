// Which part of the plane the map shows. It never leaves the square to which the zones were clipped.

const MOST_ZOOM = 128;

class Camera {
  constructor(svg, { fit, reach }, redraw) {
    Object.assign(this, { svg, fit, reach });
    let waiting = false;
    this.redrawSoon = () => {
      if (!waiting) requestAnimationFrame(() => ((waiting = false), redraw()));
      waiting = true;
    };
    this.home();
    this.listen();
  }

  home() {
    const [west, south, east, north] = this.fit;
    Object.assign(this, { x: (west + east) / 2, y: (south + north) / 2, zoom: 1 });
  }

  settle() {
    const [west, south, east, north] = this.fit;
    this.width = Math.max(this.svg.clientWidth, 200);
    this.height = Math.max(this.svg.clientHeight, 200);
    const fitted = Math.min((this.width - 120) / (east - west), (this.height - 100) / (north - south));
    this.leastZoom = Math.max(this.width, this.height) / (2 * this.reach * fitted);
    this.scale = fitted * Math.max(this.zoom, this.leastZoom);
    const [slackX, slackY] = [this.width, this.height].map((side) => this.reach - side / 2 / this.scale);
    this.x = clamp(this.x, -slackX, slackX);
    this.y = clamp(this.y, -slackY, slackY);
    this.svg.classList.toggle("zoomed", this.zoom > 1.01);
  }

  toScreen = ([x, y]) => [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];

  sees({ middle, half }) {
    const gaps = [middle[0] - this.x, middle[1] - this.y].map((offset, axis) => (Math.abs(offset) - half[axis]) * this.scale);
    return gaps[0] < this.width / 2 + 2 && gaps[1] < this.height / 2 + 2;
  }

  pan(right, down) {
    this.x += right / this.scale;
    this.y -= down / this.scale;
    this.redrawSoon();
  }

  // Keeps the ground under the pointer, if there is one, in its place.
  zoomBy(factor, pointer) {
    const frame = this.svg.getBoundingClientRect();
    const right = pointer ? pointer.clientX - frame.x - this.width / 2 : 0;
    const down = pointer ? pointer.clientY - frame.y - this.height / 2 : 0;
    this.pan(right, down);
    this.zoom = clamp(this.zoom * factor, this.leastZoom, MOST_ZOOM);
    this.settle();
    this.pan(-right, -down);
  }

  listen() {
    const svg = this.svg;
    byId("zoom-in").onclick = () => this.zoomBy(1.6);
    byId("zoom-out").onclick = () => this.zoomBy(1 / 1.6);
    byId("zoom-fit").onclick = () => (this.home(), this.redrawSoon());
    svg.ondblclick = (event) => this.zoomBy(2, event);
    // A plain wheel keeps scrolling the page; a trackpad's pinch arrives with ctrlKey set.
    svg.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(clamp(-event.deltaY / 100, -0.4, 0.4)), event);
    };
    let last = null;
    svg.onpointerdown = (event) => {
      if (event.button !== 0 || !event.isPrimary) return;
      last = event;
      svg.setPointerCapture(event.pointerId);
    };
    svg.onpointermove = (event) => {
      if (last?.pointerId !== event.pointerId) return;
      this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
      last = event;
    };
    svg.onpointerup = svg.onpointercancel = () => (last = null);
    svg.onkeydown = (event) => {
      const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
      const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(step || factor)) return;
      event.preventDefault();
      if (step) this.pan(...step);
      else this.zoomBy(factor);
    };
  }
}
