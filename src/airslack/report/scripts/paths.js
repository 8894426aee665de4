// A flight's paths, on the main map and on a small one of its own.
/** @import { Flight, FlightWindow, Page } from "report/types.d.ts" */
import { svg } from "report/dom.js";
import { MapFrame, outline, stormShapes } from "report/ground.js";

/**
 * The earlier path is left out if it is one of the others.
 * @param {Page} page
 * @param {Flight} flight
 */
export function pathsOf({ plan, ground }, flight) {
  /** @param {FlightWindow[]} windows */
  const named = (windows) => windows.map((window) => window.place);
  const [shortest, planned] = [named(plan.shortestOf(flight)), named(plan.windowsOf(flight))];
  const was = named(plan.earlierOf(flight));
  const earlier = [shortest, planned].some((other) => String(other) === String(was)) ? [] : was;
  return Object.entries({ shortest, earlier, planned })
    .map(([kind, places]) => ({ kind, places: places.filter((own) => ground.pointOf.has(own)) }))
    .filter(({ places }) => places.length);
}

/**
 * @param {Page} page
 * @param {Flight} flight
 */
export const pathLines = (page, flight) =>
  pathsOf(page, flight).map(({ kind, places }) =>
    svg("path", { class: `way ${kind}`, d: `M${page.ground.points(places).join("L")}` }),
  );

/**
 * @param {Page} page
 * @param {SVGSVGElement} element
 * @param {Flight} flight
 */
export function drawFlightMap(page, element, flight) {
  const { plan, ground, clock } = page;
  const onPaths = pathsOf(page, flight).flatMap((path) => path.places);
  const places = [...new Set([flight.from, flight.to, ...onPaths])].filter((place) =>
    ground.pointOf.has(place),
  );
  if (!places.length) return element.parentElement?.remove();
  const map = new MapFrame(ground, element, ground.points(places), { height: 280, fill: 0.62 });
  const [windows, { narrowest, widest, storms }] = [plan.windowsOf(flight), plan.data];
  const lands = (windows.at(-1)?.opens ?? flight.departure) + widest;
  for (const [name, rings] of ground.sectors.filter(([name]) => places.includes(name))) {
    const shape = { class: "sector plain", "data-place": name, d: outline(rings) };
    map.under.append(svg("path", shape, svg("title", {}, name)));
  }
  map.under.append(
    ...stormShapes(storms, { since: flight.departure, until: lands }),
    ...pathLines(page, flight),
  );

  // A window is a dot whose size is its width.
  const windowAt = new Map(windows.map((window) => [window.place, window]));
  /** @param {string} place */
  const about = (place, window = windowAt.get(place)) =>
    window ? `${place} ${clock.time(window.opens)}` : place;
  for (const place of places) {
    const [{ x, y }, width] = [map.atPlace(place), windowAt.get(place)?.width ?? 0];
    const kind = !width ? "unused" : width <= narrowest ? "narrowest" : "";
    const dot = { "data-place": place, class: kind, cx: x, cy: y, r: 2 + (6 * width) / widest };
    const title = width ? `${about(place)}, ${width} min` : place;
    map.over.append(svg("circle", dot, svg("title", {}, title)));
  }
  const named = places.filter((place) => windowAt.has(place) || ground.airports.has(place));
  map.over.append(...map.labels(named, named.length, about));
  map.align();
}
