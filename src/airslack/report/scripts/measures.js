// What the map and the timeline colour places by.
/** @import { Flight, Limit, Page } from "report/types.d.ts" */
import { all, byId, selectOf } from "report/dom.js";
import { count, largest } from "report/numbers.js";

/** @typedef {{ place: string, limit?: Limit, begin: number, until: number, value: number }} Cell */

const RAMP = [
  [255, 255, 255],
  [254, 227, 145],
  [254, 153, 41],
  [204, 76, 2],
  [102, 37, 6],
];

/**
 * By the square root, so that small values show beside the worst.
 * @param {number} share
 */
export function colour(share) {
  const at = Math.sqrt(Math.min(1, share)) * (RAMP.length - 1);
  const k = Math.min(Math.floor(at), RAMP.length - 2);
  const mixed = RAMP[k].map((value, channel) => value + (at - k) * (RAMP[k + 1][channel] - value));
  return `rgb(${mixed.map(Math.round)})`;
}

export class Measure {
  /**
   * @param {string} name As in the menu. Of `event`, the deepest cut counts; of others, the sum.
   * @param {string} unit
   * @param {Cell[]} cells
   */
  constructor(name, unit, cells) {
    this.name = name;
    this.unit = unit;
    this.cells = cells;
  }

  /**
   * @param {Cell[]} cells
   * @param {(cell: Cell) => Iterable<string>} keysOf
   */
  totals(cells, keysOf) {
    /** @type {Map<string, number>} */
    const found = new Map();
    for (const cell of cells) {
      for (const key of keysOf(cell)) {
        const soFar = found.get(key) ?? 0;
        found.set(key, this.name === "event" ? Math.max(soFar, cell.value) : soFar + cell.value);
      }
    }
    return found;
  }

  /**
   * Shows the scale that these totals need, and gives its top.
   * @param {string} id
   * @param {Map<string, number>} totals
   */
  showScale(id, totals) {
    const most = this.name === "event" ? 100 : largest(totals.values(), 1);
    const [ramp, top] = all("span", byId(id));
    const colours = Array.from({ length: 11 }, (_, k) => colour(k / 10));
    ramp.style.background = `linear-gradient(to right, ${colours})`;
    top.textContent = this.inWords(most);
    return most;
  }

  /** @param {number} value */
  inWords(value) {
    return `${count(value)}${this.unit}`;
  }
}

/**
 * Starts the menu, and gives a way to ask for the measure that is chosen.
 * @param {Page} page
 */
export function startMeasures({ plan, choice }) {
  /** @param {"cost" | "minutes" | "width"} key */
  const ofBlocks = (key) =>
    plan.blocks
      .filter((block) => block[key])
      .map(({ limit, begin, [key]: value }) => {
        return { place: limit.place, limit, begin, until: begin + limit.step, value };
      });
  /** @param {Flight} flight */
  const added = (flight) => (plan.data.compared ? flight.change : flight.held) ?? 0;
  const held = plan.flights
    .filter((flight) => added(flight) > 0)
    .map((own) => {
      return { place: own.from, begin: own.departure, until: own.departure + 1, value: added(own) };
    });
  const cuts = plan.marks.event.map((mark) => {
    return { ...mark, place: mark.limit.place, value: Math.round(100 * mark.value) };
  });
  const harms = [
    new Measure("cost", " of delay cost caused", ofBlocks("cost")),
    new Measure("delay", " min of delay caused", ofBlocks("minutes")),
    new Measure("width", " min of width lost", ofBlocks("width")),
  ];
  const measures = [
    ...harms,
    new Measure("held", plan.data.compared ? " min held longer" : " min held", held),
    new Measure("event", "% of capacity cut", cuts),
  ];

  // Begin with the first that shows a pattern, or else anything.
  /** @param {number} places */
  const showing = (places) =>
    harms.find(({ cells }) => new Set(cells.map((cell) => cell.place)).size >= places);
  const menu = selectOf("measure");
  menu.value = (showing(3) ?? showing(1))?.name ?? "width";
  menu.onchange = () => choice.changed();
  return () => measures.find(({ name }) => name === menu.value) ?? harms[0];
}
