// Connects the controls in player.html to a scene and its painter.

const KEY_STEPS = { // [s]
  ArrowLeft: -0.25, ArrowDown: -0.25, ArrowRight: 0.25, ArrowUp: 0.25, PageDown: -10, PageUp: 10,
};
const LONGEST_FRAME = 0.25; // [s] A hidden tab gets no frames, and must not leap on its return

class Player {
  constructor(figure) {
    const part = (selector) => figure.querySelector(selector);
    this.scene = new Scene(JSON.parse(part("script").textContent));
    [this.canvas, this.slider, this.rate] = [part(".view"), part("input"), part("select")];
    [this.button, this.status] = [part(".play"), part(".status")];
    this.incidents = this.scene.incidents();
    this.time = this.scene.busyMoment();
    this.request = null;

    part(".stage").hidden = false;
    part(".next").hidden = this.incidents.length === 0;
    for (const symbol of figure.querySelectorAll("[data-symbol]")) {
      drawSymbol(symbol, this.scene);
    }
    this.button.addEventListener("click", () => this.toggle());
    this.slider.addEventListener("input", () => this.show(this.slider.valueAsNumber));
    this.slider.addEventListener("keydown", (event) => this.press(event));
    part(".next").addEventListener("click", () => this.showNextIncident());
    window.addEventListener("resize", () => this.fit());
    this.fit();
  }

  fit() {
    if (this.canvas.clientWidth === 0) return;
    this.painter = new Painter(this.canvas, this.scene);
    this.show(this.time);
  }

  show(time) {
    this.time = Math.min(Math.max(time, this.scene.start), this.scene.end);
    const frame = this.scene.frameAt(this.time);
    this.painter?.paint(frame);
    const speed = frame.belt.speed < 0.005 ? "stopped" : `at ${frame.belt.speed.toFixed(2)} m/s`;
    const facts = [`${(this.time - this.scene.origin).toFixed(1)} s`, `belt ${speed}`];
    facts.push(`${frame.picked} picked and ${frame.missed} missed so far`);
    if (this.scene.failures.length) facts.push(`failed attempts: ${frame.failed}`);
    this.status.textContent = facts.join(" · ");
    this.slider.value = this.time;
    this.slider.setAttribute("aria-valuetext", facts.join(", "));
  }

  showNextIncident() {
    this.show(this.incidents.find((time) => time > this.time) ?? this.incidents[0]);
  }

  press(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === " ") this.toggle();
    else if (event.key in KEY_STEPS) this.show(this.time + KEY_STEPS[event.key]);
    else return;
    event.preventDefault();
  }

  toggle() {
    if (this.request === null) this.play();
    else this.pause();
  }

  play() {
    if (this.time >= this.scene.end) this.show(this.scene.start);
    this.button.textContent = "Pause";
    let previous = null;
    const advance = (now) => {
      const elapsed = Math.min((now - (previous ?? now)) / 1000, LONGEST_FRAME);
      previous = now;
      this.show(this.time + elapsed * Number(this.rate.value));
      if (this.time < this.scene.end) this.request = requestAnimationFrame(advance);
      else this.pause();
    };
    this.request = requestAnimationFrame(advance);
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.request = null;
    this.button.textContent = "Play";
  }
}

for (const figure of document.querySelectorAll(".player")) new Player(figure);
