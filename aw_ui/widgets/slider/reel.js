// A slider's frames, and what lies between them. The app and a live figure both play these.

/** Arrays arrive as base64 of 32-bit floats, as rows if they have two axes. */
function unpack(value) {
  if (Array.isArray(value)) return value.map(unpack);
  if (typeof value !== "object" || value === null) return value;
  if (typeof value.floats === "string") {
    return new Float32Array(Uint8Array.from(atob(value.floats), (c) => c.charCodeAt(0)).buffer);
  }
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, unpack(part)]));
}

/** What lies `share` of the way from a to b. What has no middle comes from the nearer one. */
function blend(a, b, share) {
  const nearer = share < 0.5 ? a : b;
  if (a === b || typeof a !== typeof b || a === null || b === null) return nearer;
  if (typeof a === "number") return Number.isFinite(a + b) ? a + (b - a) * share : nearer;
  if (typeof a !== "object") return nearer;
  if (a.map) return a.length === b.length ? a.map((x, i) => blend(x, b[i], share)) : nearer;
  return Object.fromEntries(Object.keys(nearer).map((key) => [key, blend(a[key], b[key], share)]));
}

/** The frames of one slider. A frame maps parts, such as "chart_paths 3 y", to their contents. */
class Reel {
  constructor(id) {
    Object.assign(this, { id, frames: [], moving: new Set(), done: false });
  }

  add({ start, frames, done }) {
    if (start !== this.frames.length) return;
    for (const { value, parts } of unpack(frames)) {
      // After the first frame, Python leaves out the parts that equal its.
      if (parts && this.first) Object.keys(parts).forEach((name) => this.moving.add(owner(name)));
      this.first ??= parts;
      this.frames.push({ value, parts: parts && { ...this.first, ...parts } });
    }
    this.frames.sort((a, b) => a.value - b.value);
    this.done = done;
  }

  /** The frames to either side of a value. */
  around(value) {
    const index = this.frames.findIndex((frame) => frame.value >= value);
    const above = this.frames.at(index);
    return [index > 0 && above.value > value ? this.frames[index - 1] : above, above];
  }

  /** The parts at a value; null where the model is refused. */
  at(value) {
    const [below, above] = this.around(value);
    const share = (value - below.value) / (above.value - below.value || 1);
    const nearer = (share < 0.5 ? below : above).parts;
    if (!nearer) return null;
    const names = Object.keys(nearer).filter((name) => this.moving.has(owner(name)));
    const between = (name) => blend(below.parts?.[name], above.parts?.[name], share) ?? nearer[name];
    return names.map((name) => [name.split(" "), between(name)]);
  }
}

/** The trace that a part belongs to. A trace is redrawn whole, or not at all. */
const owner = (name) => name.split(" ").slice(0, 2).join(" ");

/** A previewed number, as a percentage if the exact text is one. */
function roughly(value, exact) {
  const text = exact.endsWith("%") ? `${Number(value.toPrecision(2))}%` : value.toPrecision(3);
  return `≈ ${text.replace("e+", "e").replace(/^-/, "−")}`;
}
