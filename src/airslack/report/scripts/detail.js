// One flight: its story, its windows with their reasons, and its paths.
/** @import { Flight, FlightWindow, Page } from "report/types.d.ts" */
import { html, link, svg } from "report/dom.js";
import { blockLink, flightLink } from "report/links.js";
import { drawFlightMap, pathsOf } from "report/paths.js";

/**
 * A line for each window, all on one axis of time. The window before is drawn as an outline.
 * @param {Page} page
 * @param {Flight} flight
 */
function windowLines(page, flight) {
  const { plan, clock } = page;
  const [windows, earlier] = [plan.windowsOf(flight), plan.earlierOf(flight)];
  if (!windows.length) return [];
  const since = Math.min(...[...windows, ...earlier].map((window) => window.opens));
  const until = Math.max(...[...windows, ...earlier].map(({ opens, width }) => opens + width));
  /** @type {(window: FlightWindow, kind: string) => HTMLElement} */
  const bar = ({ opens, width }, kind) => {
    const [left, wide] = [opens - since, width].map((own) => (100 * own) / (until - since));
    return html("i", { class: kind, style: `left: ${left}%; width: ${wide}%` });
  };
  /** @param {number} text */
  const reason = (text, block = plan.blockOfText.get(text)) =>
    block ? [blockLink(page, block), " is full"] : [plan.data.texts[text]];

  const lines = windows.map((window, k) => {
    const { place, opens, width } = window;
    const onTheWay = earlier.find((other) => other.place === place);
    const was = k === 0 ? earlier[0] : k === windows.length - 1 ? earlier.at(-1) : onTheWay;
    const above = windows[k - 1];
    const why =
      window.earlier === above?.earlier && window.later === above.later
        ? ["As above."]
        : [
            "No earlier: ",
            ...reason(window.earlier),
            ".\nNo later: ",
            ...reason(window.later),
            ".",
          ];
    const own = bar(window, width <= plan.data.narrowest ? "narrowest" : "");
    return html(
      "div",
      { class: "window" },
      link({ "data-place": place }, place),
      html("span", {}, `${clock.time(opens)}–${clock.time(opens + width)}, ${width} min`),
      html("div", { class: "track" }, own, was ? bar(was, "was") : ""),
      html("span", { class: "why" }, ...(window.earlier ? why : [])),
    );
  });
  const ends = [since, until].map((time) => html("span", {}, clock.time(time)));
  const note =
    `The windows run from take-off to landing, and ${plan.data.widest} min is full width. ` +
    `A striped one is critical.${earlier.length ? " An outline is the window before." : ""}`;
  return [
    ...lines,
    html("div", { class: "axis" }, html("div", { class: "ends" }, ...ends)),
    html("p", { class: "note" }, note),
  ];
}

/**
 * @param {Page} page
 * @param {Flight} flight
 */
function story({ plan, clock }, flight) {
  const [[was], { texts }, { guardFor, harmlessUntil }] = [
    plan.earlierOf(flight),
    plan.data,
    flight,
  ];
  const sentences = [
    `Scheduled ${clock.dayAndTime(flight.departure)} ${clock.name}.`,
    texts[flight.story],
    plan.wasCancelled(flight) && "In the earlier plan it was cancelled.",
    was &&
      `In the earlier plan its take-off window was ${clock.span(was.opens, was.opens + was.width)}.`,
    guardFor && `Guard it: if it is late, ${texts[guardFor]} has no room.`,
    harmlessUntil !== null &&
      `It could take off as late as ${clock.time(harmlessUntil)} with no harm to capacity.`,
  ];
  return clock.sentence(sentences.filter(Boolean).join(" "));
}

/**
 * Puts the flight's details under its row.
 * @param {Page} page
 * @param {HTMLTableRowElement} row
 * @param {Flight} flight
 */
export function showDetail(page, row, flight) {
  const { plan, ground } = page;
  const [cause, next] = [plan.blocks[flight.cause], plan.following.get(flight.name)];
  const related = [
    cause && html("span", {}, "Delay put down to ", blockLink(page, cause)),
    flight.previous && html("span", {}, "Aircraft comes from ", flightLink(page, flight.previous)),
    next && html("span", {}, "Flies next ", flightLink(page, next)),
    html("button", { class: "bench-only", "data-protect": flight.name }, "Protect this flight"),
  ];
  const words = html(
    "div",
    {},
    html("p", {}, story(page, flight)),
    html("p", { class: "legend" }, ...related.map((part) => part ?? "")),
    ...windowLines(page, flight),
  );
  const keys = (ground.hasMap ? pathsOf(page, flight) : []).map(({ kind }) => {
    const sample = html("i", { class: `line way ${kind}` });
    return html("span", {}, sample, kind === "earlier" ? "earlier plan" : kind);
  });
  const map = svg("svg", { role: "img", "aria-label": "The flight's paths" });
  const paths = html("div", { class: "paths" }, map, html("p", { class: "legend" }, ...keys));
  const colspan = [...row.cells].filter((cell) => cell.offsetWidth).length;
  row.after(
    html("tr", { class: "detail" }, html("td", { colspan }, html("div", {}, words, paths))),
  );
  drawFlightMap(page, map, flight);
}
