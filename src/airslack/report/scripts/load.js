// Demand, planned load and capacity over time at the chosen place.
/** @import { Filter, Flight, Limit, Page } from "report/types.d.ts" */
import { Chart, roundTicks } from "report/chart.js";
import { all, byId, html, option, selectOf, svg, svgOf } from "report/dom.js";
import { blockName, toBlock } from "report/links.js";
import { count, largest, overlaps } from "report/numbers.js";
import { keepZoomable, timeTicks } from "report/time-axis.js";

const LAYOUT = { height: 290, left: 34, bottom: 36 };

export class LoadChart {
  /**
   * That of the chosen block.
   * @type {number | null}
   */
  #begin = null;
  #page;

  /**
   * @param {Page} page
   * @param {(filter: Filter) => void} listFlights
   */
  constructor(page, listFlights) {
    this.#page = page;
    const places = selectOf("place");
    places.append(...[...page.plan.limitsAt.keys()].sort().map((place) => option(place)));
    places.onchange = byId("whole-place").onclick = () => this.choose({ place: places.value });
    selectOf("limit").onchange = () => {
      this.#begin = null;
      page.choice.changed();
    };
    for (const button of all("[data-list]")) {
      button.onclick = () => listFlights(this.#filters()[button.dataset.list ?? ""]);
    }
    keepZoomable(page, svgOf("load"), () => this.#draw());
  }

  get limit() {
    const { plan, choice } = this.#page;
    return plan.limitsAt.get(choice.place)?.[selectOf("limit").selectedIndex];
  }

  /**
   * Of the place's limits that are of this kind and length, shows the one that is changed or fullest.
   * @param {Record<string, string | undefined>} target The data attributes of a link.
   */
  choose({ place = "", kind, length, begin }) {
    const [{ plan, choice }, places, menu] = [this.#page, selectOf("place"), selectOf("limit")];
    const limits = plan.limitsAt.get(place) ?? [];
    if (![...places.options].some(({ value }) => value === place)) places.append(option(place));
    places.value = choice.place = place;
    menu.replaceChildren(...limits.map((limit) => html("option", {}, limitName(limit))));
    const merit = limits.map((limit) => {
      if ((kind && limit.label !== kind) || (length && limit.length !== Number(length))) return -1;
      const full = limit.load.filter((load, k) => load >= (limit.capacity[k] ?? Infinity));
      return full.length + (limit.capacity_before ? limit.load.length : 0);
    });
    menu.selectedIndex = merit.indexOf(largest(merit));
    const [at, { zoom }] = [begin === undefined ? null : Number(begin), choice];
    this.#begin = at;
    if (zoom && at !== null && !overlaps(at, at + 1, zoom)) {
      const half = (zoom.until - zoom.since) / 2;
      choice.zoomTo({ since: at - half, until: at + half });
    } else choice.changed();
  }

  get #block() {
    const [{ limit }, begin] = [this, this.#begin];
    return limit && begin !== null ? { limit, begin } : null;
  }

  /** Those that the buttons under the chart are about: the chosen block, or all the place's. */
  #bottlenecks() {
    const [{ plan, choice }, block] = [this.#page, this.#block];
    return plan.blocks.filter(({ limit, begin }) =>
      block ? limit === block.limit && begin === block.begin : limit.place === choice.place,
    );
  }

  /** @returns {Record<string, Filter>} */
  #filters() {
    const [{ plan, choice }, block, own] = [this.#page, this.#block, new Set(this.#bottlenecks())];
    const [{ place }, name] = [choice, block ? blockName(this.#page, block) : choice.place];
    /** @param {number} number */
    const isOwn = (number) => own.has(plan.blocks[number]);
    /** @param {Flight} flight */
    const isHere = (flight) =>
      block ? plan.countsIn(flight, block) : plan.passed(flight).includes(place);
    return {
      here: { label: `at ${name}`, test: isHere },
      delayed: { label: `delayed by ${name}`, test: (flight) => flight.delayedBy.some(isOwn) },
      narrowed: {
        label: `narrowed by ${name}`,
        test: (flight) => plan.windowsOf(flight).some((window) => isOwn(window.narrowedBy)),
      },
    };
  }

  /**
   * @param {Limit} limit
   * @param {number} k
   */
  #about(limit, k) {
    /** @param {(number | null)[] | null} values */
    const was = (values) =>
      values?.[k] === undefined ? "" : ` (before: ${values[k] ?? "unlimited"})`;
    const name = blockName(this.#page, { limit, begin: limit.begin + k * limit.step });
    return (
      `${name} ${this.#page.clock.name}: planned ${limit.load[k] ?? 0}${was(limit.load_before)}, ` +
      `demand ${limit.demand[k] ?? 0}, ` +
      `capacity ${limit.capacity[k] ?? "unlimited"}${was(limit.capacity_before)}.`
    );
  }

  #describe() {
    const [{ place }, block, own] = [this.#page.choice, this.#block, this.#bottlenecks()];
    /** @param {"minutes" | "cost" | "width"} key */
    const sum = (key) => own.reduce((total, each) => total + each[key], 0);
    const sentences = [
      !this.limit && `${place} has no limit of its own.`,
      block && this.#about(block.limit, (block.begin - block.limit.begin) / block.limit.step),
      own.length &&
        `${block ? "It" : place} causes ${count(Math.round(sum("minutes")))} min of delay ` +
          `(cost ${count(sum("cost"))}), and takes ${count(sum("width"))} min of width.`,
      block && own[0]?.price && `One more slot would save a cost of about ${count(own[0].price)}.`,
    ];
    byId("choice").textContent = sentences.filter(Boolean).join(" ");
    byId("whole-place").hidden = !block;
  }

  #draw() {
    const [{ plan, clock, choice }, { limit }] = [this.#page, this];
    this.#describe();
    if (!limit) {
      const { since, until } = choice.zoom ?? plan.day;
      const empty = new Chart(svgOf("load"), { x: [since, until], ...LAYOUT });
      empty.draw();
      return empty;
    }
    /** @param {number} k */
    const time = (k) => limit.begin + k * limit.step;
    const span = choice.zoom ?? { since: time(0), until: time(limit.load.length) };
    const shown = [...limit.load.keys()].filter((k) => overlaps(time(k), time(k + 1), span));
    /** @param {((number | null)[] | null)[]} curves */
    const values = (...curves) => curves.flatMap((curve) => shown.map((k) => curve?.[k] ?? 0));
    const peak = largest(values(limit.load, limit.demand, limit.load_before), 1);
    const near = values(limit.capacity, limit.capacity_before).filter((own) => own <= 4 * peak);
    const top = 1.08 * largest(near, peak);
    const chart = new Chart(svgOf("load"), { x: [span.since, span.until], y: [0, top], ...LAYOUT });
    chart.xAxis(timeTicks(this.#page, chart), `Block begins (${clock.name})`);
    chart.yAxis(roundTicks(0, top, 1).filter(({ at }) => at < 0.97 * top));
    for (const [kind, marks] of Object.entries({
      event: plan.marks.event,
      closed: plan.marks.closed,
    })) {
      for (const { begin, until } of marks.filter((mark) => mark.limit === limit)) {
        const band = { x: chart.x(begin), width: chart.x(until) - chart.x(begin) };
        chart.add(svg("rect", { class: `band ${kind}`, ...band, height: chart.floor }));
      }
    }
    for (const k of shown) {
      const [load, capacity, begin] = [limit.load[k], limit.capacity[k] ?? Infinity, time(k)];
      const box = { x: chart.x(begin), width: 0.9 * (chart.x(time(k + 1)) - chart.x(begin)) };
      const kind = load > capacity ? "over" : load === capacity ? "full" : "";
      const bar = { class: `load ${kind}`, y: chart.y(load), height: chart.floor - chart.y(load) };
      const area = {
        class: begin === this.#begin ? "block chosen" : "block",
        y: 1,
        height: chart.floor,
      };
      const title = svg("title", {}, this.#about(limit, k));
      chart.add(
        svg("rect", { ...box, ...bar }),
        svg("rect", { ...box, ...area, ...toBlock({ limit, begin }) }, title),
      );
    }
    const curves = {
      "capacity-before": limit.capacity_before,
      "load-before": limit.load_before,
      capacity: limit.capacity,
      demand: limit.demand,
    };
    for (const [kind, curve] of Object.entries(curves)) {
      if (!curve) continue;
      const steps = shown.map((k, index) => {
        const [value, pen] = [curve[k], index && curve[k - 1] !== null ? "L" : "M"];
        if (value === null) return "";
        return `${pen}${chart.x(time(k))},${chart.y(value)}H${chart.x(time(k + 1))}`;
      });
      chart.add(svg("path", { class: `curve ${kind}`, d: steps.join("") }));
    }
    chart.draw();
    return chart;
  }
}

/** @param {Limit} limit */
const limitName = ({ label, length, step }) =>
  `${label} per ${length} min${step === length ? "" : `, every ${step}`}`;
