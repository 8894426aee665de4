// The scales and axes from which every chart on a page is drawn.
import { svg } from "report/dom.js";

/** @typedef {{ at: number, text: string }} Tick */
/** @typedef {[least: number, most: number]} Range */

export class Chart {
  /** @type {SVGElement[]} */
  #parts = [];

  /**
   * @param {SVGSVGElement} element
   * @param {{ x: Range, y?: Range, height: number, left: number, right?: number, top?: number,
   *   bottom?: number }} layout The ranges of the data, and the height and margins in pixels.
   */
  constructor(element, { x, y = [0, 1], height, left, right = 20, top = 0, bottom = 22 }) {
    this.element = element;
    this.xRange = x;
    this.yRange = y;
    this.height = height;
    this.left = left;
    this.top = top;
    this.width = Math.max(1, element.clientWidth - left - right);
    this.floor = height - bottom;
  }

  /**
   * A value beyond the range is put at its edge.
   * @param {number} value
   */
  x(value) {
    const [least, most] = this.xRange;
    return this.left + Math.max(0, Math.min(1, (value - least) / (most - least || 1))) * this.width;
  }

  /** @param {number} pixels */
  valueAt(pixels) {
    const [least, most] = this.xRange;
    return least + ((pixels - this.left) / this.width) * (most - least);
  }

  /** @param {number} value */
  y(value) {
    const [least, most] = this.yRange;
    return this.floor - ((this.floor - this.top) * (value - least)) / (most - least || 1);
  }

  /** @param {SVGElement[]} parts */
  add(...parts) {
    this.#parts.push(...parts);
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {"start" | "middle" | "end"} anchor
   * @param {import("report/dom.js").Attributes} attributes
   */
  label(text, x, y, anchor, attributes = {}) {
    this.add(svg("text", { x, y, "text-anchor": anchor, ...attributes }, text));
  }

  /** @param {Tick[]} ticks */
  xAxis(ticks, title = "") {
    for (const { at, text } of ticks) this.label(text, this.x(at), this.floor + 16, "middle");
    if (title) this.label(title, this.left + this.width / 2, this.height - 3, "middle");
  }

  /** @param {Tick[]} ticks */
  yAxis(ticks, title = "") {
    for (const { at, text } of ticks) {
      this.add(svg("path", { class: "grid", d: `M${this.left},${this.y(at)}h${this.width}` }));
      this.label(text, this.left - 6, this.y(at) + 4, "end");
    }
    if (title) this.label(title, 0, 12, "start");
  }

  draw() {
    this.element.setAttribute("height", String(this.height));
    this.element.replaceChildren(...this.#parts);
  }
}

/**
 * Round values, from the last at or below `least` to the first at or above `most`.
 * @param {number} least
 * @param {number} most
 * @returns {Tick[]}
 */
export function roundTicks(least, most, leastStep = 0) {
  const span = most - least || 1;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const factor = [1, 2, 5].find((k) => 5 * k * power >= span) ?? 10;
  const step = Math.max(leastStep, factor * power);
  const [first, last] = [Math.floor(least / step + 1e-9), Math.ceil((least + span) / step - 1e-9)];
  return Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step).map((at) => ({
    at,
    text: at.toLocaleString("en", { maximumFractionDigits: 4 }),
  }));
}

/**
 * The margin that these names need, to stand left of a chart.
 * @param {string[]} names
 */
export const roomFor = (names) =>
  Math.min(150, 14 + 8 * Math.max(4, ...names.map((name) => name.length)));
