// Brings first.html and rest.html to life, and follows the links between their parts.
/** @import { Clock } from "report/clock.js" */
/** @import { Ground } from "report/ground.js" */
/** @import { Limit, Page, PlanData, Position } from "report/types.d.ts" */
import { Choice } from "report/choice.js";
import { all, asA, byId, hit, inputOf, selectOf, svgOf } from "report/dom.js";
import { drawFigures } from "report/figures.js";
import { FlightList } from "report/flights.js";
import { LoadChart } from "report/load.js";
import { MainMap } from "report/map.js";
import { startMeasures } from "report/measures.js";
import { Plan } from "report/plan.js";
import { Tabs } from "report/tabs.js";
import { keepZoomable } from "report/time-axis.js";
import { drawTimeline } from "report/timeline.js";

export class View {
  /**
   * If set, it takes a click on the map, which otherwise leads to that place's load.
   * @type {((place: string, limit?: Limit) => void) | null}
   */
  onPlace = null;
  #listeners = new AbortController();
  #page;
  #list;
  #load;
  #tabs;

  /**
   * @param {PlanData} data
   * @param {Ground} ground
   * @param {Clock} clock
   * @param {Position} position
   */
  constructor(data, ground, clock, { tab = "", search, flight = "", frame } = {}) {
    const plan = new Plan(data);
    const choice = new Choice(plan.day);
    /** @type {Page} */
    const page = { plan, ground, clock, choice };
    const hasLimits = plan.limitsAt.size > 0;
    this.#page = page;
    this.plan = plan;
    clock.fillIn();
    byId("map-parts").hidden = asA(byId("zoom-in").parentElement, HTMLElement).hidden =
      !ground.hasMap;
    byId("no-map").hidden = ground.hasMap;
    byId("place-section").hidden = byId("timeline-section").hidden = !hasLimits;

    const measure = startMeasures(page);
    this.map = ground.hasMap ? new MainMap(page, measure, frame) : null;
    this.#list = new FlightList(page);
    this.#load = hasLimits ? new LoadChart(page, (filter) => this.#listFlights({ filter })) : null;
    if (hasLimits) keepZoomable(page, svgOf("timeline"), () => drawTimeline(page, measure()));
    this.#tabs = new Tabs((name) => this.#drawTab(name));
    inputOf("search").value = search ?? "";
    choice.flight = plan.named.get(flight) ?? null;
    this.#tabs.open(tab);
    // Begin with the first place that the page names: the worst.
    const [worst] = [...all("#event [data-kind]"), ...all("#places-panel td [data-kind]")];
    const { place, kind } = worst?.dataset ?? data.limits[0] ?? {};
    if (this.#load) this.#load.choose({ place, kind });
    else choice.changed();

    const { signal } = this.#listeners;
    document.addEventListener("click", (event) => this.#follow(event), { signal });
    addEventListener("resize", () => this.#drawTab("", true), { signal });
    clock.addEventListener("change", () => this.#drawTab(this.#tabs.current, true), { signal });
  }

  /**
   * Stops listening, for the next plan to take its place.
   * @returns {Position}
   */
  end() {
    this.#listeners.abort();
    const [search, flight] = [inputOf("search").value, this.#page.choice.flight?.name];
    return { tab: this.#tabs.current, search, flight, frame: this.map?.map.frame };
  }

  /**
   * What is hidden has no size, so it is drawn only once its tab is open.
   * @param {string} name
   */
  #drawTab(name, withTheMap = false) {
    if (name === "flights") this.#list.draw();
    if (name === "places" || withTheMap) this.#page.choice.changed();
    drawFigures();
  }

  /** @param {Parameters<FlightList["show"]>[0]} what */
  #listFlights(what) {
    this.#tabs.open("flights");
    this.#list.show(what);
    this.#tabs.reveal("flight-section");
  }

  /** @param {MouseEvent} event */
  #follow(event) {
    const links = "[data-place], [data-flight], [data-airline], [data-search], [data-show]";
    const target = hit(event, links)?.dataset ?? {};
    const flight = this.plan.named.get(target.flight ?? "");
    if (target.show) this.#tabs.reveal(target.show);
    else if (flight) {
      const airline = flight.airline === selectOf("airline").value ? flight.airline : "";
      this.#listFlights({ search: flight.name, airline, flight });
    } else if (target.place !== undefined) {
      const isTaken = this.onPlace && hit(event, "#map");
      this.#load?.choose(target);
      if (isTaken) this.onPlace?.(target.place, this.#load?.limit);
      else if (this.#load) this.#tabs.reveal("place-section", "nearest");
    } else if (target.airline !== undefined || target.search !== undefined) {
      if (target.airline !== undefined) inputOf("affected").checked = true;
      this.#listFlights({ airline: target.airline ?? "", search: target.search });
    }
  }
}
