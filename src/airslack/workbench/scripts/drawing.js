// Drawing a storm: a loop by hand, or a drag outwards from its centre.
/** @import { MapFrame } from "report/ground.js" */
/** @import { Point } from "report/types.d.ts" */
import { asA, byId, filled, svg } from "report/dom.js";
import { outline } from "report/ground.js";

const [CORNERS, LEAST_PIXELS] = [24, 4];

/**
 * @param {Point} centre
 * @param {number} degrees Of latitude.
 * @param {number} squeeze As `Ground.squeezeAt` gives it.
 * @returns {Point[]}
 */
export const circle = ([lon, lat], degrees, squeeze) =>
  Array.from({ length: CORNERS }, (_, k) => {
    const angle = (2 * Math.PI * k) / CORNERS;
    return [lon + (degrees * Math.cos(angle)) / squeeze, lat + degrees * Math.sin(angle)];
  });

/**
 * A stroke that is nearly straight is a radius.
 * @param {Point[]} points
 * @param {number} squeeze
 */
function outlineOf(points, squeeze) {
  /** @type {(a: Point, b: Point) => number} */
  const distance = (a, b) => Math.hypot((a[0] - b[0]) * squeeze, a[1] - b[1]);
  const length = points.slice(1).reduce((sum, point, k) => sum + distance(points[k], point), 0);
  const reach = distance(points[0], points[points.length - 1]);
  return reach > 0.9 * length ? circle(points[0], reach, squeeze) : points;
}

export class Pen {
  /** @type {(outline: Point[]) => void} */
  onDrawn = () => {};
  /**
   * The points so far, while the pointer is down.
   * @type {Point[] | null}
   */
  #stroke = null;
  /** @type {MapFrame | null} */
  #map = null;
  #isArmed = false;
  #button = asA(byId("draw"), HTMLButtonElement);

  constructor() {
    this.#button.onclick = () => {
      this.arm(!this.#isArmed);
      this.#map?.element.scrollIntoView({ block: "nearest" });
    };
    addEventListener("keydown", ({ key }) => key === "Escape" && this.arm(false));
  }

  get isDown() {
    return this.#stroke !== null;
  }

  /** @param {boolean} on */
  arm(on) {
    this.#isArmed = on;
    this.#button.ariaPressed = String(on);
    this.#button.textContent = on
      ? "Drag a loop, or outwards from its centre"
      : "Draw it on the map";
    this.#map?.element.classList.toggle("drawing", on);
    if (!on) this.#stroke = null;
  }

  /** @param {MapFrame | null} map Each plan comes with a new one. */
  drawOn(map) {
    this.#map = map;
    this.#button.disabled = !map;
    if (!map) return;
    this.arm(this.#isArmed);
    const [{ element }, sketch] = [map, svg("path", { class: "storm" })];
    element.addEventListener("pointerdown", (event) => {
      if (!this.#isArmed || event.button) return;
      element.setPointerCapture(event.pointerId);
      this.#stroke = [map.pointAt(event)];
    });
    element.addEventListener("pointermove", (event) => {
      const [stroke, point] = [this.#stroke, map.pointAt(event)];
      if (!stroke) return sketch.remove();
      const [from, to] = [map.at(stroke[stroke.length - 1]), map.at(point)];
      if (Math.hypot(from.x - to.x, from.y - to.y) >= LEAST_PIXELS) stroke.push(point);
      map.under.append(filled(sketch, { d: outline([outlineOf(stroke, map.squeeze)]) }));
    });
    element.addEventListener("pointercancel", () => this.arm(false));
    element.addEventListener("pointerup", () => {
      const points = this.#stroke ?? [];
      this.#stroke = null;
      if (points.length < 2) return;
      this.arm(false);
      this.onDrawn(outlineOf(points, map.squeeze));
    });
  }
}
