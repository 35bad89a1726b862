// The map: a slice of a grid or a projection of samples, with axes and a claim over it.

const MARGIN = {
  left: 76,
  right: 24,
  top: 10,
  bottom: 48
};
// Pixels between two crosses, so that a region of violations leaves the map visible.
const CROSS_GAP = 13;
// Pixels within which a click finds a sample.
const REACH = 14;
// An axis with no more cells than this is ticked at its own values.
const FEW_CELLS = 6;

// The pixel of a value along one side. Without an axis, everything is in the middle.
function sideScale(axis, from, to) {
  if (!axis) return () => (from + to) / 2;
  const scale = axis.log ? Math.log : v => v, [low, high] = axis.ends.map(scale);
  return value => from + (to - from) * (scale(value) - low) / (high - low || 1);
}

function ticksOf(axis) {
  if (axis.cells <= FEW_CELLS) return axis.order.map(i => Number(axis.middles[i].toPrecision(6)));
  const [low, high] = axis.ends, ticks = [];
  if (axis.log && high > 4 * low) {
    const decades = Math.log10(high / low), every = Math.ceil(decades / 8);
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
      const digits = power % every ? [] : decades < 2.5 ? [1, 2, 5] : [1];
      ticks.push(...digits.map(digit => digit * 10 ** power));
    }
  } else {
    const rough = (high - low) / 7, unit = 10 ** Math.floor(Math.log10(rough));
    const step = unit * [1, 2, 5, 10].find(factor => factor * unit >= rough);
    for (let i = 0; i <= 8; i++) ticks.push((Math.ceil(low / step) + i) * step);
  }
  return ticks.filter(tick => low <= tick && tick <= high);
}

class Picture {
  // `x` and `y` are places among the axes; `ranks` says where each other axis is cut.
  constructor(canvas, {x, y, ranks}) {
    const ratio = window.devicePixelRatio, {clientWidth: width, clientHeight: height} = canvas;
    [canvas.width, canvas.height] = [width * ratio, height * ratio];
    this.pen = canvas.getContext("2d");
    this.pen.scale(ratio, ratio);
    Object.assign(this, {x, y, across: atlas.axes[x], up: atlas.axes[y]});
    Object.assign(this, {
      left: MARGIN.left,
      right: width - MARGIN.right,
      top: MARGIN.top,
      bottom: height - MARGIN.bottom
    });
    this.toX = sideScale(this.across, this.left, this.right);
    this.toY = sideScale(this.up, this.bottom, this.top);
    if (atlas.sampled) {
      this.cells = Array.from({length: atlas.count}, (_, cell) => cell).filter(c => data.regime(c));
      this.radius = Math.min(Math.max(Math.sqrt(40000 / this.cells.length), 0.7), 5);
      return;
    }
    const snap = pixel => Math.round(pixel * ratio) / ratio;
    this.xs = this.across.edges.map(edge => snap(this.toX(edge)));
    this.ys = this.up ? this.up.edges.map(edge => snap(this.toY(edge))) : [this.bottom, this.top];
    const offset = (axis, rank) => axis ? axis.order[rank] * axis.step : 0;
    const base = atlas.axes.reduce(
        (sum, axis, k) => sum + (k === x || k === y ? 0 : offset(axis, ranks[k])), 0);
    this.columns = this.across.cells;
    this.cells = Array.from(
        {length: this.columns * (this.ys.length - 1)},
        (_, k) => base + offset(this.across, k % this.columns) +
            offset(this.up, Math.floor(k / this.columns)));
  }

  // Left, top, width and height of the k-th cell in view.
  box(k) {
    if (atlas.sampled) {
      const cell = this.cells[k], r = this.radius;
      const x = this.toX(data.coordinates(cell, this.x));
      if (!this.up) return [x - r, this.top, 2 * r, this.bottom - this.top];
      return [x - r, this.toY(data.coordinates(cell, this.y)) - r, 2 * r, 2 * r];
    }
    const i = k % this.columns, j = Math.floor(k / this.columns);
    return [this.xs[i], this.ys[j + 1], this.xs[i + 1] - this.xs[i], this.ys[j] - this.ys[j + 1]];
  }

  centre(k) {
    const [left, top, width, height] = this.box(k);
    return [left + width / 2, top + height / 2];
  }

  // The cell under a pixel, or the nearest sample. A cross stands for its own cell.
  cellAt(x, y) {
    const cross =
        this.crosses.find(k => Math.hypot(...this.centre(k).map((p, i) => p - [x, y][i])) < 4);
    if (cross !== undefined) return this.cells[cross];
    let nearest, least = atlas.sampled ? REACH : 1e-9;
    this.cells.forEach((cell, k) => {
      const [left, top, width, height] = this.box(k);
      const gap = Math.hypot(
          Math.max(left - x, x - left - width, 0), Math.max(top - y, y - top - height, 0));
      if (gap < least) [nearest, least] = [cell, gap];
    });
    return nearest;
  }

  paint(layer) {
    const order = this.cells.map((_, k) => k);
    if (atlas.sampled) {
      // Rare colours go on top.
      const commonness = this.cells.map(layer.commonness);
      order.sort((a, b) => commonness[b] - commonness[a]);
    }
    let last;
    for (const k of order) {
      const colour = layer.colour(this.cells[k]);
      if (colour !== last) this.pen.fillStyle = last = colour;
      this.pen.fillRect(...this.box(k));
    }
  }

  stroke(path, colour, width) {
    Object.assign(this.pen, {strokeStyle: colour, lineWidth: width, lineCap: "round"});
    this.pen.stroke(path);
  }

  // Hatches the cells where the hypothesis holds, and draws the sides they share with those where
  // it fails. A sample where it holds gets a dot.
  outline(claim) {
    const state = k => k < this.cells.length ? data.hypothesis(this.cells[k], claim) : 0;
    const differ = (a, b) => state(a) * state(b) === HOLDS * FAILS;
    const [inside, edge, hatching] = [new Path2D(), new Path2D(), new Path2D()];
    const line = (path, ...ends) => {
      path.moveTo(ends[0], ends[1]);
      path.lineTo(ends[2], ends[3]);
    };
    if (atlas.sampled) {
      this.pen.fillStyle = "#000";
      const size = Math.min(this.radius * 0.7, 2.5);
      this.cells.forEach((_, k) => {
        if (state(k) === HOLDS)
          this.pen.fillRect(...this.centre(k).map(p => p - size / 2), size, size);
      });
      return;
    }
    let run = 0;
    this.cells.forEach((_, k) => {
      const [x, y, width, height] = this.box(k), isLast = (k + 1) % this.columns === 0;
      if (!isLast && differ(k, k + 1)) line(edge, x + width, y, x + width, y + height);
      if (differ(k, k + this.columns)) line(edge, x, y, x + width, y);
      run = state(k) === HOLDS ? run + width : 0;
      if (run && (isLast || state(k + 1) !== HOLDS)) inside.rect(x + width - run, y, run, height);
      if (isLast) run = 0;
    });
    for (let x = -this.bottom; x < this.right; x += 14)
      line(hatching, x, this.bottom, x + this.bottom, 0);
    this.pen.save();
    this.pen.clip(inside);
    this.stroke(hatching, "rgba(0, 0, 0, 0.3)", 1);
    this.pen.restore();
    this.stroke(edge, "#000", 1.6);
  }

  crosses = [];

  markViolations(claims) {
    const taken = new Set(), path = new Path2D();
    this.cells.forEach((cell, k) => {
      if (!claims.some(claim => verdictOf(cell, claim) === VIOLATED)) return;
      const [x, y] = this.centre(k),
                square = `${Math.round(x / CROSS_GAP)} ${Math.round(y / CROSS_GAP)}`;
      if (taken.has(square)) return;
      taken.add(square);
      this.crosses.push(k);
      path.addPath(new Path2D(`M${x - 2.5} ${y - 2.5}l5 5m0 -5l-5 5`));
    });
    this.stroke(path, "#fff", 3.2);
    this.stroke(path, atlas.verdicts[VIOLATED][1], 1.8);
  }

  highlight(cell) {
    const k = this.cells.indexOf(cell);
    if (k < 0) return;
    const [x, y, width, height] = this.box(k), path = new Path2D();
    path.rect(x - 2, y - 2, width + 4, height + 4);
    this.stroke(path, "#fff", 4);
    this.stroke(path, "#000", 2);
  }

  frame() {
    const {pen, left, right, top, bottom} = this, path = new Path2D();
    path.rect(left - 0.5, top - 0.5, right - left + 1, bottom - top + 1);
    Object.assign(pen, {
      fillStyle: "#1a1a1a",
      font: "13px system-ui, sans-serif",
      textAlign: "center",
      textBaseline: "middle"
    });
    let free = 0;
    for (const tick of ticksOf(this.across)) {
      const x = this.toX(tick), words = number(tick, 12), half = pen.measureText(words).width / 2;
      path.addPath(new Path2D(`M${x} ${bottom}v5`));
      if (x - half < free) continue;
      pen.fillText(words, x, bottom + 15);
      free = x + half + 8;
    }
    pen.fillText(this.across.label, (left + right) / 2, bottom + 36, right - left);
    if (this.up) {
      pen.save();
      pen.rotate(-Math.PI / 2);
      pen.fillText(this.up.label, -(top + bottom) / 2, 10, bottom - top);
      pen.restore();
      pen.textAlign = "right";
      free = Infinity;
      for (const tick of ticksOf(this.up)) {
        const y = this.toY(tick);
        path.addPath(new Path2D(`M${left} ${y}h-5`));
        if (y > free) continue;
        pen.fillText(number(tick, 12), left - 8, y, left - 26);
        free = y - 15;
      }
    }
    this.stroke(path, "#1a1a1a", 1);
  }
}
