// Fits the belt to the page. A belt too long for one row wraps, as a line of text does.

const LEAST_SCALE = 52; // [px/m] Below this, small objects are lost
const MOST_ROWS = 12;
const MOST_DEPTH = 230; // [px] Of a row, without its text
const FURTHEST = 1.5; // [m] A home or a chute further from the belt is left out of the picture
const BIN = 0.3; // [m] The side of the bin at an arm's home
const CHUTE_MARGIN = 0.03; // [m]
const TEXT_LINE = 16; // [px]
const MOST_NAME_LINES = 4;
const LONGEST_NAME = 150; // [px]

class Layout {
  /** Lay a scene out for a width in pixels. `measure` gives the width of a text. */
  constructor(scene, width, measure) {
    const near = (value, low, high) => Math.min(Math.max(value, low - FURTHEST), high + FURTHEST);
    const homesX = scene.arms.map(({ home }) => near(home[0], ...scene.view));
    const homesY = scene.arms.map(({ home }) => near(home[1], 0, scene.width));
    const chutesX = scene.chutes.flatMap(({ x }) => x).map((x) => near(x, ...scene.view));
    const chutesY = scene.chutes.flatMap(({ y }) => y).map((y) => near(y, 0, scene.width));
    const around = (places, margin) => places.flatMap((place) => [place - margin, place + margin]);
    const shownX = [...scene.view, ...around(homesX, BIN), ...around(chutesX, CHUTE_MARGIN)];
    const shownY = [...around([0, scene.width, ...homesY], BIN * 0.7), ...around(chutesY, CHUTE_MARGIN)];
    const first = Math.min(...shownX);
    const length = Math.max(...shownX) - first;
    this.top = Math.max(...shownY);
    const depth = this.top - Math.min(...shownY);

    const rows = Math.min(Math.ceil((length * LEAST_SCALE) / width), MOST_ROWS);
    this.scale = Math.min((width * rows) / length, MOST_DEPTH / depth);
    this.rowStarts = Array.from({ length: rows }, (_, row) => first + (row * width) / this.scale);
    this.width = width;
    this.depth = depth * this.scale;
    this.names = this.placeNames(scene, measure);
    const lines = (above) => Math.max(
      0, ...this.names.filter((name) => name.above === above).map(({ line }) => line + 1),
    );
    this.above = lines(true) * TEXT_LINE;
    this.ruler = this.depth + lines(false) * TEXT_LINE + 4;
    this.rowHeight = this.above + this.ruler + TEXT_LINE + 14;
    this.height = rows * this.rowHeight - 10;
  }

  /** Return the pixel of a place on a belt drawn in one long row. */
  pixel([x, y]) {
    return [(x - this.rowStarts[0]) * this.scale, (this.top - y) * this.scale];
  }

  /** Put each name by its arm's home, on the first line with room. The rest are left out. */
  placeNames(scene, measure) {
    const names = [];
    for (const arm of scene.arms) {
      const text = shortened(arm.name, measure);
      const width = measure(text);
      const [centre] = this.pixel(arm.home);
      const edge = Math.floor(centre / this.width) * this.width;
      const left = Math.min(Math.max(centre - width / 2, edge), edge + this.width - width);
      const above = arm.home[1] > scene.width / 2;
      const rivals = names.filter((other) => (
        other.above === above && other.left < left + width + 8 && left < other.right + 8
      ));
      let line = 0;
      while (rivals.some((other) => other.line === line)) line += 1;
      if (line < MOST_NAME_LINES) names.push({ arm, text, left, right: left + width, above, line });
    }
    return names;
  }
}

function shortened(name, measure) {
  if (measure(name) <= LONGEST_NAME) return name;
  const letters = [...name].slice(0, LONGEST_NAME);
  while (measure(`${letters.join("")}…`) > LONGEST_NAME) letters.pop();
  return `${letters.join("")}…`;
}
