// The main map: every place, coloured by what it causes, and fitted to what changed.
/** @import { Measure } from "report/measures.js" */
/** @import { Frame, Limit, Page, Span, Storm } from "report/types.d.ts" */
import { all, byId, filled, inputOf, svg, svgOf } from "report/dom.js";
import { MapFrame, outline, stormShapes } from "report/ground.js";
import { flightLink } from "report/links.js";
import { colour } from "report/measures.js";
import { largest, overlaps, smallest } from "report/numbers.js";
import { pathLines } from "report/paths.js";
import { steer } from "report/steering.js";

/** @typedef {{ place: string, element: SVGElement }} Shape */
/** @typedef {{ storms: Storm[] | null, overloaded: string[] }} Ahead */

const [LABELS, HIT_FLIGHTS, MANY_AIRPORTS] = [16, 60, 30];

export class MainMap {
  /**
   * What the workbench shows before it has the new plan.
   * @type {Ahead}
   */
  #ahead = { storms: null, overloaded: [] };
  /** @type {Map<string, number>} */
  #values = new Map();
  /** @type {Map<string, number>} */
  #traffic = new Map();
  #layers = { sectors: svg("g", {}), lines: svg("g", {}), names: svg("g", {}) };
  #most = 1;
  #page;
  #measure;
  #isLarge;
  #hit;
  #sectors;
  #dots;

  /**
   * @param {Page} page
   * @param {() => Measure} measure
   * @param {Frame} [frame]
   */
  constructor(page, measure, frame) {
    const { plan, ground, choice } = page;
    this.#page = page;
    this.#measure = measure;
    this.#isLarge = ground.airports.size > MANY_AIRPORTS;
    const ends = plan.flights.flatMap((flight) => [flight.from, flight.to]);
    for (const name of ends) this.#traffic.set(name, (this.#traffic.get(name) ?? 0) + 1);
    this.map = this.#framed(ends);
    if (frame) this.map.frame = frame;
    this.map.under.append(this.#layers.sectors, this.#layers.lines);
    byId("coast").hidden = !ground.coast;

    this.#hit = plan.flights
      .filter((own) => (own.change ?? 0) > 0 || (plan.data.compared && plan.isNewlyCancelled(own)))
      .filter((own) => ground.pointOf.has(own.from) && ground.pointOf.has(own.to))
      .sort((a, b) => (b.change ?? 1e9) - (a.change ?? 1e9))
      .slice(0, HIT_FLIGHTS);
    /** @type {(tag: "path" | "rect", place: string, attributes?: {}) => Shape} */
    const shape = (tag, place, attributes) => ({
      place,
      element: svg(tag, { "data-place": place, ...attributes }, svg("title", {})),
    });
    this.#sectors = ground.sectors.map(([place, rings]) =>
      shape("path", place, { class: "sector", d: outline(rings) }),
    );
    // A sector without an outline is a square.
    const outlined = new Set(ground.sectors.map(([name]) => name));
    this.#dots = [...ground.pointOf.keys()]
      .filter((place) => ground.airports.has(place) || !outlined.has(place))
      .map((place) => shape("rect", place));

    steer(this.map, () => this.#place());
    inputOf("hour").oninput = () => this.#paint();
    choice.onChange(() => this.#paint());
  }

  /** @param {Ahead} ahead */
  showAhead(ahead) {
    this.#ahead = ahead;
    if (ahead.overloaded.length) byId("map-overloaded").hidden = false;
    this.#paint();
  }

  /** @param {string[]} ends The airports of every flight. */
  #framed(ends) {
    const [{ plan, ground }, element] = [this.#page, svgOf("map")];
    const room = innerHeight - (element.getBoundingClientRect().top + scrollY) - 100;
    const height = Math.round(Math.max(320, Math.min(560, element.clientWidth, room)));
    const flown = ground.points(ends);
    if (!(this.#isLarge && flown.length)) {
      const corners = ground.sectors.flatMap(([, rings]) => rings.flat());
      const layout = { height, fill: corners.length ? 0.94 : 0.8 };
      return new MapFrame(ground, element, [...corners, ...ground.pointOf.values()], layout);
    }
    // On a large day, frame where most flights are and not the farthest island.
    const map = new MapFrame(ground, element, flown, { height, skipped: 0.04, fill: 0.84 });
    const blocks = plan.data.compared ? plan.marks.event : plan.blocks.filter((own) => own.measure);
    const changed = [
      ...plan.data.storms.flatMap((storm) => storm.rings.flat()),
      ...ground.points(new Set(blocks.flatMap(({ limit }) => this.#shownAt(limit)))),
    ];
    if (changed.length) map.fit(changed);
    return map;
  }

  /**
   * A ground stop limits departures everywhere, but is about its destination.
   * @param {Limit} limit
   */
  #shownAt({ kind, flow, place }) {
    return (kind === "departure" && flow[1]) || [...this.#page.plan.membersOf(place)];
  }

  /** Sets the values for the hour or the times chosen, and gives that span. */
  #measureNow() {
    const [{ plan, clock, choice }, measure, slider] = [
      this.#page,
      this.#measure(),
      inputOf("hour"),
    ];
    const shown = measure.cells.filter((cell) => overlaps(cell.begin, cell.until, choice.zoom));
    const first = clock.hourOf(smallest(shown.map((cell) => cell.begin)));
    const last = largest(shown.map((cell) => cell.until));
    slider.max = String(shown.length ? Math.ceil((last - first) / 60) : 0);
    const since = first + 60 * (Number(slider.value) - 1);
    const hour = Number(slider.value) ? { since, until: since + 60 } : null;
    const span = hour ?? choice.zoom;
    const within = shown.filter((cell) => overlaps(cell.begin, cell.until, span));
    this.#values = measure.totals(within, (cell) => plan.membersOf(cell.place));
    // One scale for all hours, so that they can be compared.
    const byHour =
      hour && measure.totals(shown, (own) => [`${clock.hourOf(own.begin)} ${own.place}`]);
    this.#most = measure.showScale("map-scale", byHour ?? this.#values);
    byId("hour-label").textContent = span
      ? `${clock.span(span.since, span.until)} ${clock.name}`
      : "all hours";
    return span;
  }

  #paint() {
    const [{ plan, choice }, span, measure] = [this.#page, this.#measureNow(), this.#measure()];
    const marked = Object.entries(plan.marks).map(([kind, marks]) => {
      const within = marks.filter((mark) => overlaps(mark.begin, mark.until, span));
      const coming = kind === "overloaded" ? this.#ahead.overloaded : [];
      const places = new Set([
        ...within.flatMap((mark) => this.#shownAt(mark.limit)),
        ...coming.flatMap((place) => [...plan.membersOf(place)]),
      ]);
      return { kind, places };
    });
    for (const { place, element } of [...this.#sectors, ...this.#dots]) {
      const value = this.#valueAt(place);
      element.setAttribute("fill", colour(value / this.#most));
      element.classList.toggle("plain", !value);
      element.classList.toggle("chosen", place === choice.place);
      for (const { kind, places } of marked) element.classList.toggle(kind, places.has(place));
      element.children[0].textContent = `${place}: ${measure.inWords(value)}`;
    }
    // Places overlap, so the marked and the worst go on top.
    /** @param {Shape} shape */
    const alarm = ({ element }) => Number(element.matches(".closed, .overloaded"));
    /** @param {Shape[]} shapes */
    const stacked = (shapes) =>
      shapes
        .sort((a, b) => alarm(a) - alarm(b) || this.#valueAt(a.place) - this.#valueAt(b.place))
        .map((shape) => shape.element);
    this.#layers.sectors.append(...stacked(this.#sectors));
    this.map.over.append(...stacked(this.#dots), this.#layers.names);
    this.#drawLines(span);
    this.#place();
  }

  /** @param {string} place */
  #valueAt(place) {
    return this.#values.get(place) ?? 0;
  }

  /**
   * The paths of the open flight or else the flights hit most, and the storms.
   * @param {Span | null} span
   */
  #drawLines(span) {
    const { plan, ground, choice } = this.#page;
    const hit = this.#hit
      .filter(({ departure }) => overlaps(departure, departure + 1, span))
      .map(({ from, to }) => `M${ground.points([from, to]).join("L")}`)
      .map((d) => svg("path", { class: "way hit", d }));
    this.#layers.lines.replaceChildren(
      ...(choice.flight ? pathLines(this.#page, choice.flight) : hit),
      ...stormShapes(this.#ahead.storms ?? plan.data.storms, span),
    );
    const [name] = all("span", byId("map-flight"));
    byId("map-flight").hidden = !choice.flight;
    name.replaceChildren(choice.flight ? flightLink(this.#page, choice.flight.name) : "");
  }

  /** Puts what is drawn in pixels where the frame now needs it. */
  #place() {
    const [{ map }, busiest] = [this, largest(this.#traffic.values(), 1)];
    /** @param {string} place */
    const harm = (place) => this.#valueAt(place) / this.#most;
    /** @param {string} place */
    const size = (place) => (this.#traffic.get(place) ?? 0) / busiest;
    // All are measured before any is moved, as each move would make the browser lay out again.
    const dots = this.#dots.map((dot) => ({ ...dot, ...map.atPlace(dot.place) }));
    const named = dots
      .filter(({ x, y }) => x > 0 && x < map.element.clientWidth - 30 && y > 0 && y < map.height)
      .map((dot) => dot.place)
      .sort((a, b) => harm(b) + size(b) - harm(a) - size(a));
    const labels = map.labels(named.slice(0, 4 * LABELS), LABELS);
    map.align();
    for (const { place, element, x, y } of dots) {
      const r = (this.#isLarge ? 1.3 + 3 * Math.sqrt(size(place)) : 5) + 5 * Math.sqrt(harm(place));
      const rx = this.#page.ground.airports.has(place) ? r : 0;
      filled(element, { x: x - r, y: y - r, width: 2 * r, height: 2 * r, rx });
    }
    this.#layers.names.replaceChildren(...labels);
  }
}
