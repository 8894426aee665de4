// One plan's data, unpacked.
/** @import { Block, Bottleneck, Flight, FlightWindow } from "report/types.d.ts" */
/** @import { Limit, Mark, Packed, PlanData } from "report/types.d.ts" */
import { largest, smallest } from "report/numbers.js";

const ARRAYS = { 1: Int8Array, 2: Int16Array, 4: Int32Array };

/** A table of windows. A flight's rows are made on first use, so that a national page opens at once. */
class Windows {
  /** @type {FlightWindow[][]} */
  #made = [];
  #starts = [0];
  #texts;

  /**
   * @param {Packed} table
   * @param {string[]} texts
   */
  constructor(table, texts) {
    this.#texts = texts;
    this.columns = Object.fromEntries(
      Object.entries(table).map(([key, [size, text]]) => {
        const raw = atob(text);
        const bytes = new Uint8Array(raw.length);
        for (let k = 0; k < raw.length; k++) bytes[k] = raw.charCodeAt(k);
        return [key, new ARRAYS[size](bytes.buffer)];
      }),
    );
    for (const [k, size] of this.columns.size.entries()) this.#starts.push(this.#starts[k] + size);
  }

  /** @param {Flight} flight */
  of({ number }) {
    const { size, place, opens, width, earlier, later, narrowedBy } = this.columns;
    this.#made[number] ??= Array.from({ length: size[number] }, (_, seq) => {
      const k = this.#starts[number] + seq;
      return {
        place: this.#texts[place[k]],
        opens: opens?.[k],
        width: width?.[k],
        earlier: earlier?.[k],
        later: later?.[k],
        narrowedBy: narrowedBy?.[k],
      };
    });
    return this.#made[number];
  }
}

export class Plan {
  #windows;
  #shortest;
  #earlier;

  /** @param {PlanData} data */
  constructor(data) {
    const { limits, texts } = data;
    this.data = data;
    this.areas = new Map(data.areas.map(([name, members]) => [name, new Set(members)]));
    /** @type {Map<string, Limit[]>} */
    this.limitsAt = new Map(limits.map((limit) => [limit.place, []]));
    for (const limit of limits) this.limitsAt.get(limit.place)?.push(limit);
    /** @type {Bottleneck[]} */
    this.blocks = data.blocks.map(([limit, begin, minutes, cost, width, price, measure]) => {
      return { limit: limits[limit], begin, minutes, cost, width, price, measure: texts[measure] };
    });
    /** The block that a reason names, by the reason's text. */
    this.blockOfText = new Map(data.textBlocks.map(([text, k]) => [text, this.blocks[k]]));

    this.flights = flightsIn(data.columns);
    this.named = new Map(this.flights.map((flight) => [flight.name, flight]));
    this.following = new Map(this.flights.map((flight) => [flight.previous, flight.name]));
    this.#windows = new Windows(data.windows, texts);
    this.#shortest = new Windows(data.shortest, texts);
    this.#earlier = data.earlier && new Windows(data.earlier, texts);

    this.day = {
      since: smallest(limits.map((limit) => limit.begin)),
      until: largest(limits.map((limit) => limit.begin + limit.step * limit.load.length)),
    };
    this.marks = {
      event: limits.filter((limit) => limit.capacity_before).flatMap((own) => stretches(own, cut)),
      closed: limits.flatMap((own) => stretches(own, isClosed)),
      overloaded: limits.flatMap((own) => stretches(own, isOverloaded)),
    };
  }

  /** @param {Flight} flight */
  windowsOf(flight) {
    return this.#windows.of(flight);
  }

  /**
   * Only their places are known.
   * @param {Flight} flight
   */
  shortestOf(flight) {
    return this.#shortest.of(flight);
  }

  /**
   * There are none unless the flight has changed.
   * @param {Flight} flight
   */
  earlierOf(flight) {
    return this.#earlier?.of(flight) ?? [];
  }

  /** @param {Flight} flight */
  wasCancelled(flight) {
    return this.#earlier?.columns.cancelled[flight.number] === 1;
  }

  /** @param {Flight} flight */
  isNewlyCancelled(flight) {
    return has(flight, "cancelled") && this.earlierOf(flight).length > 0;
  }

  /** @param {string} place */
  membersOf(place) {
    return this.areas.get(place) ?? new Set([place]);
  }

  /**
   * The places and the areas that a flight passes.
   * @param {Flight} flight
   */
  passed(flight) {
    const places = this.windowsOf(flight).map((window) => window.place);
    const areas = [...this.areas].filter(([, members]) => places.some((own) => members.has(own)));
    return [...places, ...areas.map(([name]) => name)];
  }

  /**
   * Whether a flight counts in a block, by the capacity rule.
   * @param {Flight} flight
   * @param {Block} block
   */
  countsIn(flight, { limit, begin }) {
    const own = [flight.from, flight.to, flight.airline ?? ""];
    const isListed = limit.listed.includes(flight.name);
    if (limit.flow.some((names, k) => names && !names.includes(own[k]) && !(k === 2 && isListed))) {
      return false;
    }
    const [windows, members] = [this.windowsOf(flight), this.membersOf(limit.place)];
    return windows.some((window, k) => {
      const atEnd = k === windows.length - 1 ? ["arrival", "movement"] : ["entry", "occupancy"];
      const kinds = k ? atEnd : ["departure", "movement"];
      if (!members.has(window.place) || !kinds.includes(limit.kind)) return false;
      const isInside = this.areas.has(limit.place) && k > 1 && members.has(windows[k - 1].place);
      if (limit.kind === "entry" && isInside) return false;
      const last = limit.kind === "occupancy" ? windows[k + 1] : window;
      return window.opens < begin + limit.length && last.opens + last.width > begin;
    });
  }
}

/**
 * @param {Flight} flight
 * @param {string} flag
 */
export const has = (flight, flag) => flight.flags.split(" ").includes(flag);

/** @param {PlanData["columns"]} columns */
function flightsIn(columns) {
  /** @type {Record<string, unknown>[]} */
  const flights = columns.name.map((_, number) => ({ number }));
  for (const [key, column] of Object.entries(columns)) {
    for (const [k, flight] of flights.entries()) flight[key] = column[k];
  }
  return /** @type {Flight[]} */ (flights);
}

/** @typedef {(limit: Limit, block: number) => number | null} BlockValue */

/**
 * The stretches of a limit's blocks over which `value` is the same, and not null.
 * @param {Limit} limit
 * @param {BlockValue} value
 */
function stretches(limit, value) {
  /** @type {Mark[]} */
  const found = [];
  for (const k of limit.load.keys()) {
    const [now, begin, last] = [value(limit, k), limit.begin + k * limit.step, found.at(-1)];
    if (now === null) continue;
    if (last?.until === begin && last.value === now) last.until += limit.step;
    else found.push({ limit, begin, until: begin + limit.step, value: now });
  }
  return found;
}

/** @type {BlockValue} */
const isClosed = (limit, k) => (limit.capacity[k] === 0 ? 1 : null);

/** @type {BlockValue} */
const isOverloaded = (limit, k) => (limit.load[k] > (limit.capacity[k] ?? Infinity) ? 1 : null);

/**
 * The share of a block's capacity that the event takes; of a new limit, the share of its demand.
 * @type {BlockValue}
 */
const cut = (limit, k) => {
  const [before, after] = [limit.capacity_before?.[k] ?? null, limit.capacity[k]];
  if (before === after) return null;
  if (after === null) return 0;
  return after === 0 ? 1 : Math.max(0, 1 - after / (before ?? largest(limit.demand, 1)));
};
