// Draws a scene's frames on a canvas.

const BELT_COLOUR = "#262c36";
const ALERT_COLOUR = "#e01b24";
const MUTED = "#55606e";
const KIND_COLOURS = { gangue: "#c9cdd3", bag: "#f0e442", wire: "#f29ccb", wood: "#c98f52" };
const OVERHANG = 0.12; // [m] Of a bridge, past each edge of the belt
const ROCK_DENSITY = 2000; // [kg/m^3] Only to size a piece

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
function radiusOf({ kind, mass, area, length }, scale) {
  const extents = { gangue: 1.25 * Math.cbrt(mass / ROCK_DENSITY), bag: Math.sqrt(area) };
  return Math.max(((extents[kind] ?? length) * scale) / 2, kind === "gangue" ? 3 : 6);
}

function drawObject(pen, object, centre, scale) {
  const [radius, colour] = [radiusOf(object, scale), KIND_COLOURS[object.kind]];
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

/** Draw the sample of an object or a mark that stands in the legend. */
function drawSymbol(canvas, colours, zoom = 1) {
  const [pen, centre, kind] = [penFor(canvas, 22, 22, zoom), [11, 11], canvas.dataset.symbol];
  pen.fillStyle = BELT_COLOUR;
  pen.fillRect(0, 0, 22, 22);
  const sample = { kind, travel: 0, yaw: 0.5, mass: 10, area: 0.03, length: 0.26 };
  if (kind === "failed") drawCross(pen, centre, colours.failed);
  else if (kind === "alerted") drawAlert(pen, centre, 7);
  else if (kind === "missed") drawFrame(pen, centre, 6, colours.missed);
  else drawObject(pen, sample, centre, 60);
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
      pen.save();
      pen.translate(-row * layout.width, row * layout.rowHeight + layout.above);
      this.belt(frame.belt.travel, first, last);
      this.fixtures();
      this.ruler(first, last);
      this.objects(frame.objects.filter(({ x }) => first - 1 < x && x < last + 1));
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

  /** Draw what does not move: zones, bins, names, the camera and the stop line. */
  fixtures() {
    const { layout, scene } = this;
    for (const { colour, zone, home: [x, y] } of scene.arms) {
      const sharing = scene.arms.filter((arm) => arm.zone[0] < zone[1] && zone[0] < arm.zone[1]);
      this.box(colour, Math.max(0.3 / sharing.length, 0.03), zone, [0, scene.width]);
      this.box(colour, 0.35, [x - BIN / 2, x + BIN / 2], [y - BIN / 2, y + BIN / 2]);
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
      strokePath(pen, "#b9c1cc", 1, [across, layout.ruler], [across, layout.ruler + 4]);
      this.text(`${x} m`, [across, layout.ruler + 13], MUTED, "center");
    }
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
  tool({ arm, place, target, load, down, failed }, travel) {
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
