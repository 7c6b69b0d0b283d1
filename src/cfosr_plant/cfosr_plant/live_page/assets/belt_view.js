// Moves the report's top view in step with the statuses that arrive.

const SYMBOLS = ["gangue", "bag", "wire", "wood", "coal", "missed", "failed", "alerted"];
const LONGEST_GLIDE = 2; // [s] Of the line's time. Further than that, the picture jumps

class BeltView {
  constructor(canvas, legend, period) {
    Object.assign(this, { canvas, legend, period });
    canvas.setAttribute("aria-label", say("view"));
    window.addEventListener("resize", () => this.scene && this.fit());
  }

  /** Glide to a new scene's time within one period. The picture never shows a guess at the future. */
  show(data) {
    const from = this.scene?.end ?? data.end;
    const fixtures = JSON.stringify([data.view, data.width, data.arms, data.chutes, data.solid]);
    this.scene = new Scene(data);
    this.from = Math.abs(data.end - from) < LONGEST_GLIDE ? from : data.end;
    this.began = performance.now();
    if (fixtures !== this.fixtures) this.fit();
    this.fixtures = fixtures;
    this.painter.scene = this.scene;
    this.paint();
  }

  fit() {
    const zoom = parseFloat(getComputedStyle(document.documentElement).fontSize) / 12;
    this.painter = new Painter(this.canvas, this.scene, zoom, say);
    const symbols = SYMBOLS.filter((symbol) => symbol !== "coal" || this.scene.solid);
    this.legend.replaceChildren(...symbols.map((symbol) => {
      const sample = element("canvas");
      sample.dataset.symbol = symbol;
      drawSymbol(sample, this.scene, zoom);
      return element("li", "", sample, say(symbol));
    }), element("li", "direction", say("direction")));
    this.paint();
  }

  paint() {
    const share = Math.min((performance.now() - this.began) / this.period, 1);
    this.painter.paint(this.scene.frameAt(this.from + share * (this.scene.end - this.from)));
    cancelAnimationFrame(this.request);
    if (share < 1 && this.from !== this.scene.end) {
      this.request = requestAnimationFrame(() => this.paint());
    }
  }
}
