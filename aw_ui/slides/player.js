// Plays a live figure. `internals.js`, `reel.js` and `slider.js` stand before this file in the same
// module. It gives the slider the `stage` that `frames.js` gives it in the app.

const { figures, sliders } = JSON.parse(document.getElementById("content").textContent);
const chartAt = (key) => document.getElementById(key);
const zoom = { keep() {} }; // These charts do not zoom, so that a swipe scrolls.
const CONFIG = { displayModeBar: false, doubleClick: false, showAxisDragHandles: false };

const theme = new URLSearchParams(location.search).get("theme");
if (["light", "dark"].includes(theme)) document.documentElement.style.colorScheme = theme;

function template() {
  const { color, backgroundColor, fontFamily } = getComputedStyle(document.body);
  const axis = { gridcolor: "rgba(132,139,152,0.25)", automargin: true, zeroline: false };
  const paper = { paper_bgcolor: backgroundColor, plot_bgcolor: backgroundColor };
  const font = { color, family: fontFamily };
  const margin = { pad: 6 }; // Keeps apart the two labels that meet in a corner.
  return { layout: { ...paper, font, margin, xaxis: { ...axis, showgrid: false }, yaxis: axis } };
}

/** While the slider is held, an axis may grow but not shrink, so that it is the curves that move. */
function steady(chart, layout) {
  for (const { name, autorange, range } of internals.axes(chart)) {
    if (!autorange) continue;
    const include = layout[name]?.type === "log" ? range.map((end) => 10 ** end) : range;
    layout[name] = { ...layout[name], autorangeoptions: { include } };
  }
}

const openingTexts = new Map();
function write(key, text) {
  const node = document.getElementById(key);
  if (!openingTexts.has(node)) openingTexts.set(node, node.textContent);
  node.textContent = text(openingTexts.get(node));
}

/** Draw the figures as they were saved, but for some parts of a frame. */
function show(parts, held) {
  const shown = structuredClone(figures);
  for (const [node, text] of openingTexts) node.textContent = text;
  for (const [[key, place, name], content] of parts) {
    if (place === "number") write(key, (exact) => roughly(content, exact));
    else if (place === "parameter") write(key, () => spell(content));
    else if (place === "text") write(key, () => content);
    else {
      const { data, layout } = shown[key];
      const holder = place.endsWith("axis") ? layout : data;
      const target = place === "layout" ? layout : (holder[place] ??= {});
      if (content === null) delete target[name];
      else target[name] = content;
    }
  }
  for (const [key, { data, layout }] of Object.entries(shown)) {
    const chart = chartAt(key);
    // Hidden text measures nothing, and Plotly would remember that and clip the legend for good.
    if (!chart.clientWidth) continue;
    if (held) steady(chart, layout);
    const size = { width: chart.clientWidth, height: chart.clientHeight };
    Plotly.react(chart, data, { ...layout, ...size, dragmode: false, template: template() }, CONFIG);
  }
}

const stage = {
  sliders: new Set(),
  reach() {},
  leave() {},
  ask() {},

  /** Put one of the sliders in the control. The others stand at their opening values. */
  choose({ dial, frames }) {
    this.reel = new Reel(dial.key);
    this.reel.add({ start: 0, frames, done: true });
    this.opening = dial.value;
    const settle = (value) => {
      // Any value that the slider has reported counts as heard.
      this.slider.update({ ...dial, value, play: true, ranged: false, heard: Infinity }, report);
      this.restore();
    };
    const report = (_, { slid, typed }) => settle(slid ?? this.slider.snapped(typed));
    settle(dial.value);
    document.getElementById("method").textContent =
      `The slider moves between ${frames.length} computed previews. ` +
      "Captions and notes speak of its opening value.";
  },

  preview() {
    this.restore();
  },

  /** Draw the slider's value. */
  restore() {
    if (!this.slider) return show([]);
    const { now: value, held } = this.slider;
    const moved = value !== this.opening;
    const parts = moved ? this.reel.at(value) : [];
    document.body.dataset.shows = !parts ? "nothing" : moved ? "preview" : "opening";
    const warning = [["warning", "text"], this.reel.first?.["warning text"] ?? ""];
    const refusal = [["warning", "text"], "No result at this value."];
    show(!parts ? [refusal] : moved ? [warning, ...parts] : [], held);
    const names = Object.keys(this.reel.first ?? {});
    for (const [key, { live }] of Object.entries(figures)) {
      const follows = names.some((name) => name.startsWith(`${key} `));
      chartAt(key).classList.toggle("opening", live && !follows);
    }
  },
};

// A frame that has the focus gets all the keys. Those of a presenter's remote go back to the deck,
// by the messages that reveal.js takes.
const DECK_KEYS = { PageDown: "next", PageUp: "prev", Escape: null };
function handBack(event) {
  const typing = event.target.matches('input[type="text"]');
  if (!(event.key in DECK_KEYS) || typing) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  parent.focus();
  const method = DECK_KEYS[event.key];
  if (method) parent.postMessage(JSON.stringify({ method }), "*");
}
if (parent !== window) addEventListener("keydown", handBack, { capture: true });

if (sliders.length) {
  const controls = document.getElementById("controls");
  const slider = (stage.slider = new Slider(controls));
  const list = controls.querySelector("select");
  stage.sliders.add(slider);
  list.addEventListener("change", () => stage.choose(sliders[list.selectedIndex]));
  stage.choose(sliders[list.selectedIndex]);
  // On a slide the keys work at once. The slider hears this before it could end a sweep for it.
  const press = (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (![document.body, slider.track, slider.play].includes(event.target)) return;
    if (event.key === " ") {
      event.preventDefault();
      event.stopImmediatePropagation();
      if (!event.repeat) slider.play.click();
    } else if (event.target !== slider.track && /Left|Right|Home|End/.test(event.key)) {
      slider.press(event);
    }
  };
  addEventListener("keydown", press, { capture: true });
  // reveal.js says when it leaves a slide, which should not play on unseen.
  addEventListener("message", ({ data }) => data === "slide:stop" && slider.release());
} else stage.restore();

// A chart on a hidden slide, or in a fold, is drawn when it is shown.
const resized = new ResizeObserver(() => stage.preview());
for (const key in figures) resized.observe(chartAt(key));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => stage.preview());
