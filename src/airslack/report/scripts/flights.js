// The flight list. Only the rows in view are in the page, so a national day stays quick.
/** @import { Filter, Flight, FlightWindow, Page } from "report/types.d.ts" */
import { showDetail } from "report/detail.js";
import { all, asA, byId, hit, html, inputOf, link, option, selectOf } from "report/dom.js";
import { toBlock } from "report/links.js";
import { count } from "report/numbers.js";
import { has } from "report/plan.js";
import { Search } from "report/search.js";

const [FIRST_ROWS, MORE_ROWS] = [10, 100];

export class FlightList {
  /**
   * It comes from a place or a block.
   * @type {Filter | null}
   */
  #filter = null;
  #direction = -1;
  #shown = FIRST_ROWS;
  #body = asA(byId("flights"), HTMLTableElement).tBodies[0];
  #order;
  #page;
  #search;

  /** @param {Page} page */
  constructor(page) {
    const { flights } = page.plan;
    this.#page = page;
    this.#search = new Search(page.plan);
    const orders = {
      overloaded: flights.some((flight) => has(flight, "overloaded")),
      change: flights.some((flight) => flight.change),
      held: flights.some((flight) => flight.held),
    };
    this.#order = Object.entries(orders).find(([, tells]) => tells)?.[0] ?? "delay";
    for (const button of all("[data-sort]")) {
      button.onclick = () => {
        this.#direction = this.#order === button.dataset.sort ? -this.#direction : 1;
        this.#order = button.dataset.sort ?? "";
        this.draw();
      };
    }
    const airlines = [...new Set(flights.flatMap((flight) => flight.airline ?? []))].sort();
    selectOf("airline").append(...airlines.map((name) => option(name)));
    asA(byId("airline").parentElement, HTMLElement).hidden = airlines.length < 2;
    byId("search").oninput =
      byId("airline").onchange =
      byId("affected").onchange =
        () => {
          this.#begin(this.#filter, null);
        };
    byId("focus").onclick = () => this.#begin(null, page.choice.flight);
    byId("more").onclick = () => {
      this.#shown += MORE_ROWS;
      this.draw();
    };
  }

  /**
   * Follows a link into the list. A place's flights stay within the chosen airline.
   * @param {{ filter?: Filter, search?: string, airline?: string, flight?: Flight }} what
   */
  show({ filter, search = "", airline = selectOf("airline").value, flight }) {
    inputOf("search").value = search;
    selectOf("airline").value = airline;
    this.#begin(filter ?? null, flight ?? null);
  }

  /**
   * @param {Filter | null} filter
   * @param {Flight | null} opened
   */
  #begin(filter, opened) {
    const { choice } = this.#page;
    const isOther = choice.flight !== opened;
    [this.#filter, this.#shown, choice.flight] = [filter, FIRST_ROWS, opened];
    this.draw();
    if (isOther) choice.changed();
  }

  draw() {
    const [{ plan, choice }, found] = [this.#page, this.#found()];
    const rows = found.slice(0, this.#shown).map((flight) => this.#row(flight));
    this.#body.replaceChildren(...rows);
    const opened = choice.flight && rows[found.indexOf(choice.flight)];
    if (opened && choice.flight) this.#open(opened, choice.flight);
    byId("found").textContent = `${count(found.length)} of ${count(plan.flights.length)} flights`;
    byId("focus").hidden = !this.#filter;
    byId("focus").textContent = `${this.#filter?.label ?? ""} ×`;
    byId("more").hidden = found.length <= this.#shown;
    const sorted = this.#direction > 0 ? "ascending" : "descending";
    for (const { dataset, parentElement } of all("[data-sort]")) {
      parentElement?.setAttribute("aria-sort", dataset.sort === this.#order ? sorted : "none");
    }
  }

  #found() {
    const [typed, airline] = [inputOf("search").value, selectOf("airline").value];
    const affectedOnly = inputOf("affected").checked && !typed.trim();
    const within = this.#filter?.test ?? ((own) => !affectedOnly || this.#isAffected(own));
    const matches = this.#search.testFor(typed);
    const key = this.#sortKeys()[this.#order];
    return this.#page.plan.flights
      .filter((own) => (!airline || own.airline === airline) && within(own) && matches(own))
      .map((flight) => ({ flight, key: key(flight), isNamed: Number(flight.name === typed) }))
      .sort((a, b) => b.isNamed - a.isNamed || this.#direction * inOrder(a.key, b.key))
      .map(({ flight }) => flight);
  }

  /** @param {Flight} flight */
  #isAffected(flight) {
    const { compared } = this.#page.plan.data;
    const flags = compared ? ["changed"] : ["rerouted", "cancelled", "moved"];
    const isHeld = !compared && (flight.held ?? 0) > 0;
    return isHeld || [...flags, "guard", "overloaded"].some((flag) => has(flight, flag));
  }

  /** @returns {Record<string, (flight: Flight) => string | number>} */
  #sortKeys() {
    const { plan } = this.#page;
    return {
      name: (flight) => flight.name,
      from: (flight) => flight.from,
      to: (flight) => flight.to,
      was: (flight) => plan.earlierOf(flight)[0]?.opens ?? flight.departure,
      opens: (flight) => plan.windowsOf(flight)[0]?.opens ?? flight.departure,
      held: (flight) => flight.held ?? -1,
      delay: (flight) => flight.delay,
      change: (flight) => flight.change ?? (plan.isNewlyCancelled(flight) ? Infinity : 0),
      cause: ({ cause }) => plan.blocks[cause]?.measure ?? plan.blocks[cause]?.limit.place ?? "",
      narrowest: (flight) => flight.narrowest ?? -1,
      flags: (flight) => flight.flags,
      // No heading has this one. It puts those flights first, in order of time.
      overloaded: (flight) =>
        has(flight, "overloaded") ? 1e9 - flight.departure : (flight.held ?? 0),
    };
  }

  /** @param {Flight} flight */
  #row(flight) {
    const { plan, clock, choice } = this.#page;
    const [[first], [was], { compared }] = [
      plan.windowsOf(flight),
      plan.earlierOf(flight),
      plan.data,
    ];
    /** @param {FlightWindow} window */
    const times = ({ opens, width }) => `${clock.time(opens)}–${clock.time(opens + width)}`;
    /** @type {(kind: string, ...content: (Node | string | number | null)[]) => HTMLElement} */
    const cell = (kind, ...content) =>
      html(
        "td",
        { class: kind },
        ...content.map((own) => (own instanceof Node ? own : `${own ?? ""}`)),
      );
    const unlisted = plan.wasCancelled(flight)
      ? "cancelled"
      : has(flight, "changed")
        ? ""
        : "the same";
    const day = html(
      "span",
      { class: "roomy" },
      first && !compared ? `${clock.day(first.opens)} ` : "",
    );
    const over = has(flight, "overloaded")
      ? html("span", { class: "warning" }, " over capacity")
      : "";
    const [cause, change] = [plan.blocks[flight.cause], flight.change];
    const implied = [
      "overloaded",
      compared && "moved",
      compared && "changed",
      has(flight, "guard") && "critical",
    ];
    const notes = flight.flags.split(" ").filter((flag) => !implied.includes(flag));
    const row = html(
      "tr",
      { class: "flight" },
      cell("", link({ "aria-expanded": false }, flight.name)),
      cell("", link({ "data-place": flight.from }, flight.from)),
      cell("", link({ "data-place": flight.to }, flight.to)),
      compared ? cell("", was ? times(was) : unlisted) : "",
      cell("", day, first ? times(first) : "cancelled", over),
      cell("n", flight.held),
      cell("n roomy", compared ? change && `${change > 0 ? "+" : ""}${change}` : flight.delay),
      cell("cause roomy", cause ? link(toBlock(cause), cause.measure ?? cause.limit.place) : ""),
      cell("n roomy", flight.narrowest),
      cell("roomy", notes.join(", ")),
    );
    row.onclick = (event) => {
      if (hit(event, "[data-place]")) return;
      const [opener] = all("button", row);
      const wasOpen = opener.ariaExpanded === "true";
      opener.ariaExpanded = "false";
      if (wasOpen) row.nextElementSibling?.remove();
      else this.#open(row, flight);
      choice.flight = wasOpen ? null : flight;
      choice.changed();
    };
    return row;
  }

  /**
   * @param {HTMLTableRowElement} row
   * @param {Flight} flight
   */
  #open(row, flight) {
    all("button", row)[0].ariaExpanded = "true";
    showDetail(this.#page, row, flight);
  }
}

/**
 * @param {string | number} a
 * @param {string | number} b
 */
const inOrder = (a, b) => Number(a > b) - Number(a < b);
