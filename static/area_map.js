// Draws areas once, and then only changes their colours. See tbdx_core/widgets/area_map.py.
// Names are only ever set as textContent, so they stay text.

function add(parent, tag, attributes = {}, text = "") {
  const isShape = tag === "svg" || parent instanceof SVGElement;
  const element = isShape
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

class AreaMap {
  constructor(parent) {
    this.element = add(parent, "div", { class: "tbdx-map", role: "img" });
    this.svg = add(this.element, "svg");
    this.scale = add(this.element, "div", { class: "scale" });
    this.tip = add(this.element, "div", { class: "tip", hidden: "" });
    this.svg.addEventListener("pointermove", (event) => this.hover(event));
    this.svg.addEventListener("pointerleave", (event) => this.hover(event));
    this.svg.addEventListener("click", ({ target }) => {
      const code = this.data.codes[this.areas.indexOf(target)];
      if (code !== undefined) this.onClick(code);
    });
  }

  show(data, onClick) {
    if (data.outlines.key !== this.data?.outlines.key) this.draw(data.outlines);
    Object.assign(this, { data, onClick });
    this.element.setAttribute("aria-label", data.alt);
    this.areas.forEach((area, n) => area.setAttribute("fill", data.fills[n]));
    this.chosen.setAttribute("d", data.outlines.paths[data.codes.indexOf(data.chosen)] ?? "");
    this.tip.hidden = true;

    const stops = data.shades.map(([along, colour]) => `${colour} ${100 * along}%`);
    this.scale.style.backgroundImage = data.ticks.length ? `linear-gradient(90deg, ${stops})` : "";
    this.scale.replaceChildren();
    for (const [along, label] of data.ticks) {
      add(this.scale, "span", {}, label).style.left = `${100 * along}%`;
    }
  }

  draw({ width, height, paths, behind, labels }) {
    this.svg.replaceChildren();
    this.svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    const [back, front] = ["behind", "areas"].map((name) => add(this.svg, "g", { class: name }));
    for (const d of behind) add(back, "path", { d });
    this.areas = paths.map((d) => add(front, "path", { d }));
    this.chosen = add(this.svg, "path", { class: "marked" });
    this.hovered = add(this.svg, "path", { class: "marked" });
    for (const [x, y, line] of labels) add(this.svg, "text", { x, y }, line);
  }

  hover({ target, clientX, clientY }) {
    const n = this.areas.indexOf(target);
    this.hovered.setAttribute("d", this.data.outlines.paths[n] ?? "");
    this.tip.hidden = n < 0;
    if (n < 0) return;
    const [name, value, warning] = this.data.hovers[n];
    this.tip.replaceChildren();
    add(this.tip, "b", {}, name);
    add(this.tip, "div", {}, value);
    if (warning) add(this.tip, "div", {}, `⚠ ${warning}`);
    const frame = this.element.getBoundingClientRect();
    const left = Math.min(clientX - frame.left + 12, frame.width - this.tip.offsetWidth);
    this.tip.style.translate = `${Math.max(left, 0)}px ${clientY - frame.top + 16}px`;
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const map = (parentElement.tbdxMap ??= new AreaMap(parentElement));
  map.show(JSON.parse(data.map), (code) => setTriggerValue("clicked", code));
  return () => {
    map.element.remove();
    delete parentElement.tbdxMap;
  };
}
