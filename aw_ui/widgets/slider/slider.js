// A slider that previews while it is held, and tells Python when it is let go.
// It shares a module with `internals.js`, and with what provides `stage`, `zoom` and `chartAt`:
// `frames.js` in the app, and `player.js` in a live figure.

const PLAY_SECONDS = 3;
const KEY_PAUSE = 300; // Milliseconds after the last key press at which the value counts.
const REST = 150; // Milliseconds at one value after which the hand is likely to let go there.
const DOUBLE_CLICK = 250; // Milliseconds that a click waits for a second, which undoes the zoom.
const CLICK_PIXELS = 4; // A press that moves further is a drag.
const KEYS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

function spell(value, signed) {
  const size = Math.abs(value);
  const far = size >= 1e6 || (size > 0 && size < 1e-4);
  const text = far ? Number(size.toPrecision(6)).toExponential() : `${Number(size.toPrecision(7))}`;
  return (value < 0 ? "−" : signed ? "+" : "") + text.replace("e+", "e");
}

/** The number in a text such as "−0.5", "1e6" or "1/8"; NaN for anything else. */
function read(text) {
  const parts = text.replace(/[−–]/g, "-").replace(/\s/g, "").split("/");
  const [top, bottom = 1] = parts.map((part) => (part ? Number(part) : NaN));
  return parts.length <= 2 && Number.isFinite(top / bottom) ? top / bottom : NaN;
}

class Slider {
  constructor(root) {
    for (const name of ["label", "value", "low", "high", "play", "track"]) {
      this[name] = root.querySelector(`.${name}`);
    }
    const { track } = this;
    for (const event of ["pointerenter", "focusin"]) {
      root.querySelector(".slider").addEventListener(event, () => stage.reach(this));
    }
    root.querySelector(".slider").addEventListener("pointerleave", () => stage.leave(this));
    track.addEventListener("pointerdown", () => this.grab());
    track.addEventListener("input", () => this.move(this.snapped(track.valueAsNumber)));
    track.addEventListener("change", () => this.release());
    track.addEventListener("keydown", (event) => this.press(event));
    this.play.addEventListener("click", () => (this.playing ? this.release() : this.sweep()));
    this.editable(this.value, (number) => this.type(number));
    this.editable(this.low, (low) => this.send({ low, high: this.data.high }));
    this.editable(this.high, (high) => this.send({ low: this.data.low, high }));
  }

  /** Show what Python sent. A hand on the slider, or an answer still to come, goes first. */
  update(data, report) {
    Object.assign(this, { data, report });
    this.label.textContent = data.label;
    Object.assign(this.track, { min: data.low, max: data.high, ariaLabel: data.label });
    this.track.parentElement.parentElement.dataset.tone = data.tone;
    this.value.ariaLabel = `Type a value for ${data.label}`;
    for (const [end, word] of [["low", "Lower"], ["high", "Upper"]]) {
      this.write(this[end], data[end]);
      Object.assign(this[end], { disabled: !data.ranged, ariaLabel: `${word} end of ${data.label}` });
    }
    this.play.hidden = !data.play;
    if (!this.held && !(this.sent > data.heard)) this.show(data.value);
  }

  write(box, value) {
    const text = this.data.titles[value] ?? spell(value, this.data.signed);
    const editing = box.matches(":focus") && box.value !== box.dataset.shown;
    box.dataset.shown = text;
    if (!editing) box.value = text;
    box.style.width = `${Math.max(text.length, 2) + 1.5}ch`;
  }

  show(value) {
    const { low, high } = this.data;
    this.now = this.track.value = value;
    this.write(this.value, value);
    this.track.ariaValueText = this.value.dataset.shown;
    this.track.style.setProperty("--share", (value - low) / (high - low));
  }

  snapped(value) {
    const { low, high, step } = this.data;
    const origin = this.data.signed ? 0 : low;
    const stop = origin + Math.round((value - origin) / step) * step;
    const tidy = Math.abs(stop) < step / 1e6 ? 0 : Number(stop.toPrecision(12));
    return value <= low ? low : value >= high ? high : Math.min(Math.max(tidy, low), high);
  }

  grab() {
    this.stopPlaying();
    this.held = true;
    // A press that moves nothing fires no `change`.
    const done = new AbortController();
    for (const event of ["pointerup", "pointercancel"]) {
      const end = () => (done.abort(), this.release());
      window.addEventListener(event, end, { signal: done.signal });
    }
  }

  move(value) {
    clearTimeout(this.pause);
    this.held = true;
    if (value !== this.now) {
      this.rested = false;
      clearTimeout(this.resting);
      this.resting = setTimeout(() => ((this.rested = true), stage.ask()), REST);
    }
    this.show(value);
    stage.preview(this);
  }

  release() {
    if (!this.held) return;
    this.stopPlaying();
    clearTimeout(this.pause);
    this.held = false;
    const unchanged = this.now === this.data.value && !(this.sent > this.data.heard);
    if (unchanged || !this.track.isConnected) return stage.restore();
    if (this.swept) this.show(this.snapped(this.now));
    this.swept = false;
    this.send({ slid: this.now });
  }

  send(event) {
    zoom.keep();
    this.sent = Date.now();
    this.report("event", { ...event, at: this.sent });
  }

  press(event) {
    const { low, high, step } = this.data;
    const target = { Home: low, End: high }[event.key] ?? this.now + KEYS[event.key] * step;
    if (Number.isNaN(target)) return;
    event.preventDefault();
    this.stopPlaying();
    this.jump(target, KEY_PAUSE);
  }

  jump(value, pause = 0) {
    this.move(this.snapped(value));
    this.pause = setTimeout(() => this.release(), pause);
  }

  type(number) {
    if (!this.data.titles.length) return this.send({ typed: number });
    const misses = this.data.titles.map((title) => Math.abs(read(title) - number));
    this.jump(misses.indexOf(Math.min(...misses)));
  }

  /** Go back and forth between the ends, until the button is pressed again. */
  sweep() {
    const { low, high, step } = this.data;
    const [began, share] = [performance.now(), (this.now - low) / (high - low)];
    // Whatever else the user does ends the sweep first.
    this.interruption = new AbortController();
    const interrupt = (event) => event.composedPath().includes(this.play) || this.release();
    for (const event of ["pointerdown", "keydown", "popstate"]) {
      addEventListener(event, interrupt, { capture: true, signal: this.interruption.signal });
    }
    const frame = () => {
      if (!this.track.isConnected) return this.release();
      const phase = (share + (performance.now() - began) / 1000 / PLAY_SECONDS) % 2;
      const value = low + (high - low) * (1 - Math.abs(1 - phase));
      // A count or an index has nothing between its stops.
      this.move(step === 1 ? this.snapped(value) : Number(value.toPrecision(4)));
      this.playing = requestAnimationFrame(frame);
    };
    this.swept = true;
    Object.assign(this.play, { ariaLabel: "Pause", ariaPressed: "true" });
    frame();
  }

  stopPlaying() {
    cancelAnimationFrame(this.playing);
    this.interruption?.abort();
    this.playing = 0;
    Object.assign(this.play, { ariaLabel: "Play", ariaPressed: "false" });
  }

  editable(box, accept) {
    const undo = () => ((box.value = box.dataset.shown), box.setCustomValidity(""));
    box.addEventListener("focus", () => box.select());
    box.addEventListener("input", () => box.setCustomValidity(""));
    box.addEventListener("blur", () => {
      const [number, changed] = [read(box.value), box.value !== box.dataset.shown];
      undo();
      if (changed && !Number.isNaN(number)) accept(number);
    });
    box.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") undo();
      if (key !== "Escape" && key !== "Enter") return;
      if (!Number.isNaN(read(box.value))) return box.blur();
      box.setCustomValidity("Type a number with a decimal point, such as 0.05 or 1e6.");
      box.reportValidity();
    });
  }
}

/** A click on a slider's chart moves the slider there. Dragging still zooms. */
let pressedAt = 0;
document.addEventListener("mousedown", (event) => {
  const chart = internals.plotAround(event.target);
  const slider = chart && [...stage.sliders].find((s) => chartAt(s.data.chart) === chart);
  if (!slider || event.detail > 1) return clearTimeout(pressedAt);
  const x = internals.xAt(chart, event.clientX - event.target.getBoundingClientRect().left);
  const end = ({ clientX, clientY }) => {
    if (Math.hypot(clientX - event.clientX, clientY - event.clientY) > CLICK_PIXELS) return;
    pressedAt = setTimeout(() => slider.jump(x * slider.data.chart_sign), DOUBLE_CLICK);
  };
  window.addEventListener("mouseup", end, { once: true, capture: true });
}, true);

export default function ({ data: [data], parentElement, setStateValue }) {
  if (data.scenes) {
    parentElement.querySelector(".slider").hidden = true;
    stage.update(data, setStateValue);
    return () => setTimeout(() => parentElement.isConnected || stage.close(setStateValue));
  }
  const slider = (parentElement.slider ??= new Slider(parentElement));
  slider.update(data, setStateValue);
  for (const old of stage.sliders) if (!old.track.isConnected) stage.sliders.delete(old);
  stage.sliders.add(slider);
}
