// What all plans of a day share: where its places are, and how a map frames them.
/** @import { GroundData, Point, Ring, Span, Storm } from "report/types.d.ts" */
import { filled, svg } from "report/dom.js";
import { overlaps } from "report/numbers.js";

const MOST_FITTED = 4; // times closer than the whole map

/** @param {Ring[]} rings */
export const outline = (rings) => rings.map((ring) => `M${ring.join("L")}Z`).join("");

/**
 * @param {Storm[]} storms
 * @param {Span | null} span
 */
export const stormShapes = (storms, span) =>
  storms
    .filter((storm) => overlaps(storm.since, storm.until, span))
    .map((storm) => svg("path", { class: "storm", d: outline(storm.rings) }));

export class Ground {
  /** @param {GroundData} data */
  constructor({ sectors, centres, airports, land, zones }) {
    this.sectors = sectors;
    this.zones = zones;
    this.airports = new Set(airports.map(([name]) => name));
    this.pointOf = new Map([...centres, ...airports]);
    this.hasMap = this.pointOf.size > 0;
    /** A diagram has none. */
    this.coast = outline(land);
  }

  /**
   * Of those that are on the map.
   * @param {Iterable<string>} places
   */
  points(places) {
    return [...places].map((place) => this.pointOf.get(place)).filter((at) => at !== undefined);
  }

  /**
   * How much shorter a degree of longitude is than one of latitude.
   * @param {number} latitude
   */
  squeezeAt(latitude) {
    return this.coast ? Math.cos((latitude * Math.PI) / 180) : 1;
  }
}

/**
 * The least and the greatest along an axis, without this share of outliers at each end.
 * @param {Point[]} points
 * @param {0 | 1} axis
 */
function extent(points, axis, skipped = 0) {
  const values = points.map((point) => point[axis]).sort((a, b) => a - b);
  const skip = Math.floor(skipped * values.length);
  return [values[skip], values[values.length - 1 - skip]];
}

/** An <svg> that frames some points. `under` is in degrees; `over` is placed by `at`, in pixels. */
export class MapFrame {
  under = svg("g", {});
  over = svg("g", {});

  /**
   * @param {Ground} ground
   * @param {SVGSVGElement} element
   * @param {Point[]} points
   * @param {{ height: number, fill: number, skipped?: number }} layout
   */
  constructor(ground, element, points, { height, fill, skipped }) {
    const [[west, east], [south, north]] = [extent(points, 0, skipped), extent(points, 1, skipped)];
    this.ground = ground;
    this.element = element;
    this.height = height;
    this.squeeze = ground.squeezeAt((south + north) / 2);
    this.degrees = [((east - west) * this.squeeze || 1) / fill, (north - south || 1) / fill];
    this.whole = { lon: (west + east) / 2, lat: (south + north) / 2, zoom: 1 };
    this.frame = { ...this.whole };
    this.under.append(svg("path", { class: "land", d: ground.coast }));
    filled(element, { class: "map", height }, this.under, this.over);
  }

  /** Pixels to a degree of latitude. */
  get scale() {
    const [across, up] = this.degrees;
    return this.frame.zoom * Math.min((this.element.clientWidth || 1) / across, this.height / up);
  }

  /** @param {Point} point */
  at([lon, lat]) {
    const { frame, scale } = this;
    return {
      x: this.element.clientWidth / 2 + (lon - frame.lon) * this.squeeze * scale,
      y: this.height / 2 - (lat - frame.lat) * scale,
    };
  }

  /** @param {string} place */
  atPlace(place) {
    return this.at(this.ground.pointOf.get(place) ?? [0, 0]);
  }

  /**
   * @param {PointerEvent} event
   * @returns {Point}
   */
  pointAt(event) {
    const box = this.element.getBoundingClientRect();
    const x = event.clientX - box.left - box.width / 2;
    const y = event.clientY - box.top - box.height / 2;
    return [this.frame.lon + x / this.squeeze / this.scale, this.frame.lat - y / this.scale];
  }

  /**
   * Closes in on these points, and leaves room around them.
   * @param {Point[]} points
   */
  fit(points) {
    const [[west, east], [south, north]] = [extent(points, 0), extent(points, 1)];
    const across = ((east - west) * this.squeeze) / this.element.clientWidth;
    const needed = Math.max(across, (north - south) / this.height) * this.scale;
    const zoom = Math.min(MOST_FITTED, (0.8 * this.frame.zoom) / needed);
    if (zoom > 1.15) this.frame = { zoom, lon: (west + east) / 2, lat: (south + north) / 2 };
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  pan(x, y) {
    this.frame.lon -= x / this.scale / this.squeeze;
    this.frame.lat += y / this.scale;
  }

  /** Moves `under` to the frame. */
  align() {
    const [{ x, y }, scale] = [this.at([0, 0]), this.scale];
    const transform = `translate(${x},${y}) scale(${this.squeeze * scale},${-scale})`;
    this.under.setAttribute("transform", transform);
  }

  /**
   * A label that would cover an earlier one is left out.
   * @param {string[]} places
   * @param {number} most
   * @param {(place: string) => string} textOf
   */
  labels(places, most, textOf = String) {
    /** @type {{ text: string, x: number, y: number }[]} */
    const taken = [];
    for (const place of places) {
      const [{ x, y }, text] = [this.atPlace(place), textOf(place)];
      const isClear = taken.every(
        (other) =>
          Math.abs(other.y - y) > 13 ||
          Math.abs(other.x - x) > 12 + 8 * Math.max(text.length, other.text.length),
      );
      if (isClear && taken.length < most) taken.push({ text, x, y });
    }
    return taken.map(({ text, x, y }) => svg("text", { x, y, dx: 9, dy: 4 }, text));
  }
}
