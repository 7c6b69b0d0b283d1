// Draws a scene's frames on a canvas.

const BELT_COLOUR = "#262c36";
const COAL_COLOUR = "#0e1116";
const CHUTE_COLOUR = "#e4e8ee";
const RULE_COLOUR = "#b9c1cc";
const ALERT_COLOUR = "#e01b24";
const MUTED = "#55606e";
const KIND_COLOURS = { gangue: "#c9cdd3", bag: "#f0e442", wire: "#f29ccb", wood: "#c98f52" };
const OVERHANG = 0.12; // [m] Of a bridge, past each edge of the belt
const ROCK_DENSITY = 2000; // [kg/m^3] Only to size a piece
const THINNEST = 2.5; // [px] Of a box or a finger
const TILE = 14; // [px] The side of a kind's sample in a chute
const SYMBOL = 22; // [px] The side of a sample in the legend
const SAMPLE_SCALE = 60; // [px/m]
const SAMPLE_SIDES = { // [m]
  gangue: { length: 0.21, width: 0.16 },
  coal: { length: 0.21, width: 0.16 },
  bag: { length: 0.24, width: 0.18 },
  wire: { length: 0.28, width: 0.03 },
  wood: { length: 0.26, width: 0.08 },
};

/** Give a canvas as many pixels as the screen has for it, and return a pen in CSS pixels. */
function penFor(canvas, width, height, zoom = 1) {
  const density = Math.max(window.devicePixelRatio, 1) * zoom;
  [canvas.width, canvas.height] = [Math.round(width * density), Math.round(height * density)];
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  return pen;
}

function strokePath(pen, colour, width, ...points) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.stroke();
}

function drawRing(pen, [x, y], radius, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.stroke();
}

function drawFrame(pen, [x, y], reach, colour) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: 2 });
  pen.strokeRect(x - reach, y - reach, 2 * reach, 2 * reach);
}

function drawAlert(pen, centre, radius) {
  drawRing(pen, centre, radius, "#fff", 6);
  drawRing(pen, centre, radius, ALERT_COLOUR, 4);
}

function drawCross(pen, [x, y], colour) {
  for (const [shade, width] of [["#fff", 5], [colour, 3]]) {
    for (const side of [-5, 5]) strokePath(pen, shade, width, [x - 5, y - side], [x + 5, y + side]);
  }
}

/** Return half an object's extent in pixels. The smallest are enlarged, to stay visible. */
function radiusOf({ kind, mass, area, length, width }, scale) {
  if (width) return Math.max((Math.max(length, width) * scale) / 2, 3);
  const extents = { gangue: 1.25 * Math.cbrt(mass / ROCK_DENSITY), bag: Math.sqrt(area) };
  return Math.max(((extents[kind] ?? length) * scale) / 2, kind === "gangue" ? 3 : 6);
}

/** Return how wide a box is between fingers that are turned to a yaw. */
function extentAcross(box, yaw) {
  return box.length * Math.abs(Math.sin(box.yaw - yaw)) + box.width * Math.abs(Math.cos(box.yaw - yaw));
}

/** Fill a box around a pixel, with a rim in a second colour if one is given. */
function drawBox(pen, { yaw, length, width }, centre, scale, colour, rim = null) {
  const [along, across] = [length, width].map((side) => Math.max(side * scale, THINNEST));
  const sides = [-along / 2, -across / 2, along, across];
  pen.save();
  pen.translate(...centre);
  pen.rotate(-yaw);
  if (rim) Object.assign(pen, { strokeStyle: rim, lineWidth: 1.5 }).strokeRect(...sides);
  Object.assign(pen, { fillStyle: colour }).fillRect(...sides);
  pen.restore();
}

/** Draw an object as its box or, if it has no width, as the symbol of its kind. */
function drawObject(pen, object, centre, scale) {
  const [radius, colour] = [radiusOf(object, scale), KIND_COLOURS[object.kind]];
  if (object.width) {
    drawBox(pen, object, centre, scale, colour, BELT_COLOUR);
    return;
  }
  pen.save();
  pen.translate(...centre);
  pen.rotate(-object.yaw);
  pen.fillStyle = colour;
  if (object.kind === "gangue") {
    const corners = Array.from({ length: 8 }, (_, corner) => {
      const reach = radius * (0.92 + 0.14 * Math.sin(object.travel * 91 + (corner % 7) ** 2));
      return [Math.cos, Math.sin].map((part) => reach * part((corner * 2 * Math.PI) / 7));
    });
    strokePath(pen, BELT_COLOUR, 1.5, ...corners);
    pen.fill();
  } else if (object.kind === "bag") {
    pen.fillRect(-radius, -radius, 2 * radius, 2 * radius);
  } else if (object.kind === "wire") {
    const bends = [[-1, 0], [-0.35, -0.3], [0.35, 0.3], [1, 0]];
    strokePath(pen, colour, 3, ...bends.map((bend) => bend.map((part) => part * radius)));
  } else {
    pen.fillRect(-radius, -2.5, 2 * radius, 5);
  }
  pen.restore();
}

/** Draw the sample of a body or a mark on a square of belt, `side` pixels wide. */
function drawSample(pen, kind, [x, y], side, { colours, solid }) {
  const centre = [0, 0];
  const sample = { kind, travel: 0, yaw: 0.5, mass: 10, area: 0.03, length: 0.26 };
  const box = { ...sample, ...SAMPLE_SIDES[kind] };
  pen.save();
  pen.translate(x, y);
  pen.scale(side / SYMBOL, side / SYMBOL);
  pen.fillStyle = BELT_COLOUR;
  pen.fillRect(-SYMBOL / 2, -SYMBOL / 2, SYMBOL, SYMBOL);
  if (kind === "failed") drawCross(pen, centre, colours.failed);
  else if (kind === "alerted") drawAlert(pen, centre, 7);
  else if (kind === "missed") drawFrame(pen, centre, 6, colours.missed);
  else if (kind === "coal") drawBox(pen, box, centre, SAMPLE_SCALE, COAL_COLOUR);
  else drawObject(pen, solid ? box : sample, centre, SAMPLE_SCALE);
  pen.restore();
}

/** Draw one entry of a scene's legend. */
function drawSymbol(canvas, scene, zoom = 1) {
  const pen = penFor(canvas, SYMBOL, SYMBOL, zoom);
  drawSample(pen, canvas.dataset.symbol, [SYMBOL / 2, SYMBOL / 2], SYMBOL, scene);
}

class Painter {
  /** `zoom` enlarges all text and lines. `word` translates a label. */
  constructor(canvas, scene, zoom = 1, word = (english) => english) {
    Object.assign(this, { scene, word });
    const font = `12px ${getComputedStyle(canvas).fontFamily}`;
    const ruler = Object.assign(canvas.getContext("2d"), { font });
    const width = canvas.clientWidth / zoom;
    this.layout = new Layout(scene, width, (text) => ruler.measureText(text).width);
    this.pen = Object.assign(penFor(canvas, width, this.layout.height, zoom), { font });
    this.pen.textBaseline = "middle";
  }

  paint(frame) {
    const { pen, layout } = this;
    pen.clearRect(0, 0, layout.width, layout.height);
    layout.rowStarts.forEach((first, row) => {
      const last = first + layout.width / layout.scale;
      const isInRow = ({ x }) => first - 1 < x && x < last + 1;
      pen.save();
      pen.translate(-row * layout.width, row * layout.rowHeight + layout.above);
      this.belt(frame.belt.travel, first, last);
      for (const chute of this.scene.chutes) this.chute(chute, first, last);
      this.fixtures();
      this.ruler(first, last);
      this.coal(frame.coal.filter(isInRow));
      this.objects(frame.objects.filter(isInRow));
      for (const tool of frame.tools) this.tool(tool, frame.belt.travel);
      for (const pick of frame.failures) this.failure(pick);
      pen.restore();
    });
  }

  box(colour, opacity, [left, right], [low, high]) {
    const { pen, layout } = this;
    Object.assign(pen, { fillStyle: colour, globalAlpha: opacity });
    const size = [(right - left) * layout.scale, (high - low) * layout.scale];
    pen.fillRect(...layout.pixel([left, high]), ...size);
    pen.globalAlpha = 1;
  }

  across(x, colour, width) {
    const ends = [[x, 0], [x, this.scene.width]];
    strokePath(this.pen, colour, width, ...ends.map((end) => this.layout.pixel(end)));
  }

  text(words, [x, y], colour, align = "left") {
    Object.assign(this.pen, { fillStyle: colour, textAlign: align });
    this.pen.fillText(words, x, y);
  }

  /** Draw the belt, with seams that show it running even when it is empty. */
  belt(travel, first, last) {
    const { view, width } = this.scene;
    this.box(BELT_COLOUR, 1, view, [0, width]);
    const from = Math.max(first, view[0]);
    for (let x = travel + Math.ceil(from - travel); x < Math.min(last, view[1]); x += 1) {
      this.across(x, "#ffffff12", 1);
    }
  }

  /** Draw the part of a chute that is in a row, with its kinds along the edge far from the belt. */
  chute({ x, y, takes }, first, last) {
    const { pen, layout, scene } = this;
    const [left, top] = layout.pixel([Math.max(x[0], first), Math.min(y[1], scene.width + FURTHEST)]);
    const [right, bottom] = layout.pixel([Math.min(x[1], last), Math.max(y[0], -FURTHEST)]);
    if (right <= left || bottom <= top) return;
    Object.assign(pen, { fillStyle: CHUTE_COLOUR, strokeStyle: RULE_COLOUR, lineWidth: 1 });
    pen.fillRect(left, top, right - left, bottom - top);
    pen.strokeRect(left, top, right - left, bottom - top);

    const pitch = TILE + 1;
    const columns = Math.max(Math.floor((right - left - 1) / pitch), 1);
    const isAbove = y[0] > scene.width / 2;
    const centreOf = (index) => {
      const inwards = 1 + (Math.floor(index / columns) + 0.5) * pitch;
      return [left + 1 + ((index % columns) + 0.5) * pitch, isAbove ? top + inwards : bottom - inwards];
    };
    takes.forEach((kind, index) => drawSample(pen, kind, centreOf(index), TILE, scene));
    const words = takes.map((kind) => this.word(kind)).join(", ");
    const wordsAt = left + takes.length * pitch + 5;
    if (wordsAt + pen.measureText(words).width < right) this.text(words, [wordsAt, centreOf(0)[1]], MUTED);
  }

  /** Draw what does not move: zones, bins, names, the camera and the stop line. */
  fixtures() {
    const { layout, scene } = this;
    for (const { colour, zone, home: [x, y] } of scene.arms) {
      const sharing = scene.arms.filter((arm) => arm.zone[0] < zone[1] && zone[0] < arm.zone[1]);
      this.box(colour, Math.max(0.3 / sharing.length, 0.03), zone, [0, scene.width]);
      if (scene.chutes.length === 0) {
        this.box(colour, 0.35, [x - BIN / 2, x + BIN / 2], [y - BIN / 2, y + BIN / 2]);
      }
    }
    for (const { arm, text, left, above, line } of layout.names) {
      const offset = (line + 0.5) * TEXT_LINE;
      this.text(text, [left, above ? -offset : layout.depth + offset], arm.colour);
    }
    this.landmark(scene.camera, "camera", "left");
    this.landmark(scene.stopBefore, "stop line", "right");
  }

  landmark(place, label, align) {
    const { pen, layout, scene } = this;
    if (!(scene.view[0] <= place && place <= scene.view[1])) return;
    pen.setLineDash([3, 5]);
    this.across(place, "#9aa4b1", 1.5);
    pen.setLineDash([]);
    const [x, y] = layout.pixel([place, scene.width]);
    this.text(this.word(label), [x + (align === "left" ? -8 : 8), y - 6], MUTED, align);
  }

  ruler(first, last) {
    const { pen, layout } = this;
    const step = [0.5, 1, 2, 5, 10, 20, 50].find((metres) => metres * layout.scale >= 60) ?? 100;
    const end = Math.min(last, this.scene.view[1]) - 18 / layout.scale;
    for (let x = Math.ceil((first + 16 / layout.scale) / step) * step; x < end; x += step) {
      const [across] = layout.pixel([x, 0]);
      strokePath(pen, RULE_COLOUR, 1, [across, layout.ruler], [across, layout.ruler + 4]);
      this.text(`${x} m`, [across, layout.ruler + 13], MUTED, "center");
    }
  }

  coal(lumps) {
    const { pen, layout } = this;
    for (const lump of lumps) drawBox(pen, lump, layout.pixel([lump.x, lump.y]), layout.scale, COAL_COLOUR);
  }

  objects(objects) {
    const { pen, layout, scene } = this;
    for (const object of objects) {
      const centre = layout.pixel([object.x, object.y]);
      drawObject(pen, object, centre, layout.scale);
      const radius = radiusOf(object, layout.scale);
      if (object.alert) {
        drawAlert(pen, centre, radius + 7);
      } else if (object.missed && object.x > scene.lineEnd) {
        drawFrame(pen, centre, radius + 3, scene.colours.missed);
      }
    }
  }

  /** Draw an arm as a gantry: a bridge across the belt, and the tool on it. */
  tool({ arm, place, target, load, down, failed, jaws }, travel) {
    const { pen, layout, scene } = this;
    const [centre, colour] = [layout.pixel(place), failed ? scene.colours.failed : arm.colour];
    if (target) {
      pen.setLineDash([2, 4]);
      strokePath(pen, "#fff", 1, centre, layout.pixel([travel - target.travel, target.y]));
      pen.setLineDash([]);
    }
    const radius = Math.max((down ? 0.14 : 0.17) * layout.scale, 4);
    for (const [side, y] of [[1, -OVERHANG], [-1, scene.width + OVERHANG]]) {
      const [rim, end] = [[centre[0], centre[1] + side * radius], layout.pixel([place[0], y])];
      if (side * (end[1] - rim[1]) > 0) strokePath(pen, arm.colour, 4, rim, end);
    }
    if (load) drawObject(pen, load, centre, layout.scale);
    drawRing(pen, centre, radius, "#fff", 5);
    drawRing(pen, centre, radius, colour, 3);
    if (jaws && arm.finger) this.fingers(place, arm.finger, jaws, load, colour);
  }

  /** Draw two fingers, which stand at the grip's gap until they have closed on a load. */
  fingers([x, y], [thickness, breadth], { yaw, gap }, load, colour) {
    const { pen, layout } = this;
    const reach = ((load?.width ? Math.min(extentAcross(load, yaw), gap) : gap) + thickness) / 2;
    const finger = { yaw, length: breadth, width: thickness };
    for (const offset of [-reach, reach]) {
      const centre = layout.pixel([x - offset * Math.sin(yaw), y + offset * Math.cos(yaw)]);
      drawBox(pen, finger, centre, layout.scale, colour, "#fff");
    }
  }

  failure({ x, y, outcome }) {
    const { pen, layout, scene } = this;
    const centre = layout.pixel([x, y]);
    drawCross(pen, centre, scene.colours.failed);
    const label = this.word(outcome);
    const width = pen.measureText(label).width + 8;
    pen.fillStyle = "#8a3300";
    pen.fillRect(centre[0] - 12 - width, centre[1] - 8, width, 16);
    this.text(label, [centre[0] - 16, centre[1]], "#fff", "right");
  }
}
