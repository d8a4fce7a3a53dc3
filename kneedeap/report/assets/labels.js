// Places map labels clear of markers and of each other, and off the routes where it can.

const LABEL_HEIGHT = 15;
const INK_CELL = 6;
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];

class LabelPlacer {
  constructor(width, height) {
    Object.assign(this, { width, height, taken: [], inked: new Set(), leftOut: 0 });
  }

  shows([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  reserve(x, y, width, height) {
    this.taken.push({ x, y, width, height });
  }

  cell(x, y) {
    return Math.floor(x / INK_CELL) * 4096 + Math.floor(y / INK_CELL);
  }

  ink(point) {
    if (this.shows(point)) this.inked.add(this.cell(...point));
  }

  inkUnder(box) {
    let cells = 0;
    for (let x = box.x; x < box.x + box.width; x += INK_CELL) {
      for (let y = box.y; y <= box.y + box.height; y += INK_CELL) cells += this.inked.has(this.cell(x, y));
    }
    return cells;
  }

  isFree(box) {
    const inside = this.shows([box.x - 3, box.y - 3]) && this.shows([box.x + box.width + 3, box.y + box.height + 3]);
    return inside && !this.taken.some((other) => overlap(box, other));
  }

  // The best free box beside a point (or over it, when `centred`), or nothing.
  find([x, y], width, centred = false, gaps = [10, 22]) {
    const boxes = centred ? [{ x: x - width / 2, y: y - LABEL_HEIGHT / 2, cost: -12 }] : [];
    for (const [ring, gap] of gaps.entries()) {
      for (const [order, [across, down]] of SIDES.entries()) {
        const reach = across && down ? gap * 0.9 : gap;
        const left = x + across * (reach + width / 2) - width / 2;
        const top = y + down * (reach + LABEL_HEIGHT / 2) - LABEL_HEIGHT / 2;
        boxes.push({ x: left, y: top, cost: order * 0.4 + ring * 12, far: ring > 0 });
      }
    }
    const free = boxes.map((box) => ({ ...box, width, height: LABEL_HEIGHT })).filter((box) => this.isFree(box));
    for (const box of free) box.cost += this.inkUnder(box);
    return free.sort((a, b) => a.cost - b.cost)[0];
  }

  label(parent, point, name, style, centred = false) {
    if (!this.shows(point)) return;
    const bold = style.includes("strong");
    const content = shorten(name, 190, bold);
    const box = this.find(point, textWidth(content, bold) + 4, centred, centred ? [4] : undefined);
    if (!box) return void this.leftOut++;
    this.taken.push(box);
    if (box.far) {
      const end = [clamp(point[0], box.x, box.x + box.width), clamp(point[1], box.y, box.y + box.height)];
      line(parent, point[0] * 0.7 + end[0] * 0.3, point[1] * 0.7 + end[1] * 0.3, ...end, "leader");
    }
    const node = write(parent, box.x + 2, box.y + LABEL_HEIGHT / 2, content, `label halo ${style}`);
    if (content !== name) withTip(node, name);
  }
}

// Groups items whose points lie within `radius` pixels of a group's first.
function cluster(items, pointOf, radius) {
  const groups = [];
  for (const item of items) {
    const point = pointOf(item);
    const group = groups.find((other) => Math.hypot(other.point[0] - point[0], other.point[1] - point[1]) < radius);
    if (group) group.items.push(item);
    else groups.push({ point, items: [item] });
  }
  return groups;
}

const someNames = (names, most) =>
  names.length > most ? `${names.slice(0, most - 1).join(", ")} +${names.length - most + 1}` : names.join(", ");
