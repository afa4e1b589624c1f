// Draws frames that Python computed ahead, while a slider is held. Nothing is simulated here:
// between two frames, numbers are interpolated.

// In milliseconds: how long a zoom waits for its new chart, how long the page gets to draw itself
// after a release, and after how long a request for frames counts as lost.
const LONGEST_RUN = 30_000;
const DRAWING_PAUSE = 400;
const ASK_AGAIN = 5000;

const chartAt = (key) => key && document.querySelector(`.st-key-${key} .js-plotly-plot`);
const allCharts = () => [...document.querySelectorAll(".js-plotly-plot")];

/** Streamlit makes a chart anew whenever it changes. This carries a zoom over a slider's move. */
const zoom = {
  of(chart) {
    const zoomed = internals.axes(chart).filter((axis) => axis.zoomed);
    return Object.fromEntries(zoomed.map(({ name, range }) => [`${name}.range`, range]));
  },

  keep() {
    for (const chart of allCharts()) {
      const ranges = stage.touched.get(chart)?.zoom ?? this.of(chart);
      const key = chart.closest('[class*="st-key-chart_"]')?.className.match(/st-key-(\S+)/)[1];
      if (!Object.keys(ranges).length) continue;
      const until = performance.now() + LONGEST_RUN;
      const look = () => {
        const next = chartAt(key);
        if (next !== chart && internals.isDrawn(next)) return Plotly.relayout(next, ranges);
        if (performance.now() < until) requestAnimationFrame(look);
      };
      look();
    }
  },
};

const stage = {
  sliders: new Set(),
  reels: new Map(),
  touched: new Map(), // What a preview has changed in each chart, to be put back.
  texts: new Map(),
  scenes: {},

  /** Take frames, or the news that the page has been computed anew. */
  update({ scenes, run, answer, prepares }, report) {
    const fresh = run !== this.run;
    Object.assign(this, { scenes, run, prepares, report, asked: 0 });
    if (answer?.frames && answer.id === scenes[answer.key]) this.reel(answer.key).add(answer);
    if (this.active?.held) this.preview(this.active);
    else if (fresh && ![...this.sliders].some((s) => s.sent > s.data.heard)) this.restore();
    setTimeout(() => this.ask(), fresh && !this.active?.held ? DRAWING_PAUSE : 0);
  },

  close(report) {
    if (report === this.report) this.scenes = {};
    if (report === this.report) this.restore();
  },

  reel(key) {
    if (this.reels.get(key)?.id !== this.scenes[key]) this.reels.set(key, new Reel(this.scenes[key]));
    return this.reels.get(key);
  },

  reach(slider) {
    this.near = slider;
    this.ask();
  },

  leave(slider) {
    if (this.near === slider && !slider.held) this.near = null;
  },

  /** Ask for the page where the hand rests, or else for more frames. They come coarse first. */
  ask() {
    const key = this.near?.data.key;
    if (!this.scenes[key]) return;
    const { id, frames, done } = this.reel(key);
    this.near.track.dataset.frames = done ? "all" : frames.length ? "some" : "none";
    if (Date.now() < this.asked + ASK_AGAIN || this.near.sent > this.near.data.heard) return;
    const { rested, held, now, data } = this.near;
    const prepare = this.prepares && rested && held && now !== data.value;
    if (done && !prepare) return;
    this.near.rested = false;
    this.asked = Date.now();
    const wanted = prepare ? { slid: now } : { start: frames.length };
    this.report("event", { key, id, ...wanted, at: this.asked });
  },

  preview(slider) {
    if (!this.scenes[slider.data.key]) return;
    this.active = slider;
    this.reach(slider);
    const reel = this.reel(slider.data.key);
    if (reel.frames.length < 2) return;
    const between = reel.around(slider.now).map((frame) => frame.value);
    const picture = [reel.id, reel.moving.size, this.run, slider.now, ...between].join();
    if (this.drawn === picture) return;
    this.drawn = picture;
    const parts = reel.at(slider.now);
    document.body.dataset.preview = parts ? "Preview" : "No result at this value";
    const charts = new Map();
    for (const [[key, place, name], content] of parts ?? []) {
      if (place === "number") this.writeNumber(key, content);
      else charts.set(key, [...(charts.get(key) ?? []), [place, name, content]]);
    }
    for (const [key, changes] of charts) this.draw(chartAt(key), changes);
  },

  writeNumber(key, value) {
    const box = internals.metricAt(key);
    const node = box && document.createTreeWalker(box, NodeFilter.SHOW_TEXT).nextNode();
    if (!node) return;
    // React owns this node, so only its text is changed, and that is put back.
    const last = this.texts.get(node);
    const exact = last?.shown === node.nodeValue ? last.exact : node.nodeValue;
    node.nodeValue = roughly(value, exact);
    this.texts.set(node, { exact, shown: node.nodeValue });
  },

  draw(chart, changes) {
    if (!internals.isDrawn(chart)) return;
    const [traces, layout] = [{}, {}];
    if (!this.touched.has(chart)) {
      const before = { traces: {}, layout: {}, zoom: zoom.of(chart) };
      this.touched.set(chart, before);
      // The axes hold still, so that it is the curves that move.
      for (const { name, autorange, range } of internals.axes(chart)) {
        if (!autorange) continue;
        layout[`${name}.range`] = range;
        before.layout[`${name}.autorange`] = true;
      }
    }
    const before = this.touched.get(chart);
    for (const [place, name, content] of changes) {
      if (place === "layout") {
        if (!(name in before.layout)) before.layout[name] = chart.layout[name] ?? null;
        layout[name] = content;
      } else if (chart.data[place]) {
        const old = (before.traces[name] ??= Array.from(chart.data, () => undefined));
        if (old[place] === undefined) old[place] = chart.data[place][name] ?? null;
        (traces[name] ??= Array.from(chart.data, () => undefined))[place] = content;
      }
    }
    Plotly.update(chart, traces, layout);
  },

  /** End the preview. Charts that Python has replaced are gone; the others are put back. */
  restore() {
    for (const [node, { exact, shown }] of this.texts) {
      if (node.nodeValue === shown) node.nodeValue = exact;
    }
    for (const [chart, { traces, layout }] of this.touched) {
      if (chart.isConnected && internals.isDrawn(chart)) Plotly.update(chart, traces, layout);
    }
    this.texts.clear();
    this.touched.clear();
    this.drawn = this.active = null;
    delete document.body.dataset.preview;
  },
};
