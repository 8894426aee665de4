// Times in the zone that the reader chooses. A time is in minutes from the scenario's start.
import { all, html, option, selectOf } from "report/dom.js";

const QUARTER_MS = 900_000;
// Python puts the times of a sentence between two private characters.
const MARKED = /\ue000(-?\d+)(?: (-?\d+))?\ue001/g;

/** @param {string} timeZone */
const formatOf = (timeZone) =>
  new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });

/** It sends the event `change` when another zone is chosen. */
export class Clock extends EventTarget {
  zone = "UTC";
  #format = formatOf("UTC");
  /** @type {Map<number, number>} */
  #offsets = new Map();
  /** @type {WeakMap<HTMLElement, string>} */
  #marked = new WeakMap();

  /**
   * @param {number} start The scenario's, in Unix seconds.
   * @param {string[]} ownZones Those of the day's airports, which are offered first.
   */
  constructor(start, ownZones) {
    super();
    this.start = start;
    const select = selectOf("zone");
    /** @param {string[]} zones */
    const options = (zones) => zones.map((zone) => option(zone, zone.replaceAll("_", " ")));
    const first = [...new Set(["UTC", ...ownZones.filter(isKnown)])];
    const others = Intl.supportedValuesOf("timeZone").filter((zone) => !first.includes(zone));
    select.append(
      ...options(first),
      html("optgroup", { label: "Other zones" }, ...options(others)),
    );
    select.onchange = () => this.choose(select.value);
    try {
      this.choose(sessionStorage.getItem("zone") ?? "UTC");
    } catch {
      // A file may be given no storage.
    }
  }

  /** @param {string} zone */
  choose(zone) {
    if (!isKnown(zone)) return;
    [this.zone, this.#format, this.#offsets] = [zone, formatOf(zone), new Map()];
    selectOf("zone").value = zone;
    this.fillIn();
    this.dispatchEvent(new Event("change"));
    try {
      sessionStorage.setItem("zone", zone);
    } catch {
      // The choice then lasts only as long as the page.
    }
  }

  /** Writes the times that the templates left open. */
  fillIn() {
    for (const label of all(".zone")) label.textContent = this.name;
    for (const time of all("[data-since]")) {
      time.textContent = this.span(Number(time.dataset.since), Number(time.dataset.until));
    }
    for (const cell of all("[data-times]")) {
      const text = this.#marked.get(cell) ?? cell.textContent ?? "";
      this.#marked.set(cell, text);
      cell.textContent = this.sentence(text);
    }
  }

  get name() {
    return this.zone === "UTC"
      ? "UTC"
      : `${this.zone.replace(/.*\//, "").replaceAll("_", " ")} time`;
  }

  /**
   * The minutes by which the zone's clocks are ahead of UTC. They change only on a quarter-hour.
   * @param {number} minutes
   */
  offsetAt(minutes) {
    const quarter = Math.floor((this.start / 60 + minutes) / 15);
    if (this.zone === "UTC" || !Number.isFinite(quarter)) return 0;
    let offset = this.#offsets.get(quarter);
    if (offset === undefined) {
      const text = this.#format.format(quarter * QUARTER_MS);
      const [, sign, hours = 0, rest = 0] = /GMT([+-])?(\d+)?:?(\d+)?/.exec(text) ?? [];
      offset = (sign === "-" ? -1 : 1) * (60 * Number(hours) + Number(rest));
      this.#offsets.set(quarter, offset);
    }
    return offset;
  }

  /** @param {number} minutes */
  #onTheWall(minutes) {
    return new Date((this.start + 60 * (minutes + this.offsetAt(minutes))) * 1000);
  }

  /** @param {number} minutes */
  time(minutes) {
    return this.#onTheWall(minutes).toUTCString().slice(17, 22);
  }

  /** @param {number} minutes */
  day(minutes) {
    return this.#onTheWall(minutes).toUTCString().slice(5, 11);
  }

  /** @param {number} minutes */
  dayAndTime(minutes) {
    return `${this.day(minutes)} ${this.time(minutes)}`;
  }

  /**
   * As a field for a date and a time holds it.
   * @param {number} minutes
   */
  asTyped(minutes) {
    return this.#onTheWall(minutes).toISOString().slice(0, 16);
  }

  /**
   * @param {number} since
   * @param {number} until
   */
  span(since, until) {
    const end = until - since < 1440 ? this.time(until) : this.dayAndTime(until);
    return `${this.dayAndTime(since)}–${end}`;
  }

  /** @param {string} text */
  sentence(text) {
    return text.replace(MARKED, (_, since, until) =>
      until ? this.span(Number(since), Number(until)) : this.time(Number(since)),
    );
  }

  /**
   * The beginning of the UTC hour.
   * @param {number} minutes
   */
  hourOf(minutes) {
    return minutes - ((((this.start / 60 + minutes) % 60) + 60) % 60);
  }
}

/** @param {string} zone */
function isKnown(zone) {
  try {
    return Boolean(formatOf(zone));
  } catch {
    return false;
  }
}
