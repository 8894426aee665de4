// The worst places over time, under strips for the storms, the event, the closures and the overloads.
/** @import { Attributes } from "report/dom.js" */
/** @import { Cell, Measure } from "report/measures.js" */
/** @import { Page } from "report/types.d.ts" */
import { Chart, roomFor } from "report/chart.js";
import { byId, svg, svgOf } from "report/dom.js";
import { toBlock } from "report/links.js";
import { colour } from "report/measures.js";
import { count, largest, overlaps, smallest } from "report/numbers.js";
import { timeTicks } from "report/time-axis.js";

/** @typedef {{ begin: number, until: number, about: string, link: Attributes }} Stretch */

const [ROW, PLACES] = [18, 12];
const MOST_IN_BLOCKS = 480; // minutes; a longer span is shown by the hour

/** @param {Page} page */
function stripsOf({ plan, choice }) {
  /** @type {Stretch[]} */
  const storms = plan.data.storms.map(({ since, until, share }) => ({
    begin: since ?? plan.day.since,
    until: until ?? plan.day.until,
    about: `Storm: ${count(100 * share)}% of capacity is left`,
    link: {},
  }));
  const marks = Object.entries(plan.marks).map(([kind, own]) => ({
    kind,
    all: own.map((mark) => ({
      ...mark,
      about: `${mark.limit.place}: ${kind}`,
      link: toBlock(mark),
    })),
  }));
  return [{ kind: "storm", all: storms }, ...marks]
    .map(({ kind, all }) => {
      const within = all.filter(({ begin, until }) => overlaps(begin, until, choice.zoom));
      const distinct = new Map(within.map((own) => [`${own.begin} ${own.until}`, own]));
      return { kind, stretches: [...distinct.values()] };
    })
    .filter(({ stretches }) => stretches.length);
}

/**
 * @param {Page} page
 * @param {Measure} measure
 */
export function drawTimeline(page, measure) {
  const { plan, clock, choice } = page;
  const within = measure.cells.filter((cell) => overlaps(cell.begin, cell.until, choice.zoom));
  const ranked = [...measure.totals(within, (cell) => [cell.place])].sort((a, b) => b[1] - a[1]);
  const [places, strips] = [ranked.slice(0, PLACES).map(([place]) => place), stripsOf(page)];
  const cells = within.filter((cell) => places.includes(cell.place));
  const shown = [...cells, ...strips.flatMap((strip) => strip.stretches)];
  const needed = {
    since: clock.hourOf(smallest(shown.map((own) => own.begin))),
    until: clock.hourOf(largest(shown.map((own) => own.until)) + 59),
  };
  const { since, until } = choice.zoom ?? (shown.length ? needed : plan.day);
  const rows = [...strips.map((strip) => strip.kind), ...places];
  const layout = { height: rows.length * ROW + 22, left: roomFor(rows) };
  const chart = new Chart(svgOf("timeline"), { x: [since, until], ...layout });
  chart.xAxis(timeTicks(page, chart));
  for (const [row, name] of rows.entries()) {
    const link = row < strips.length ? {} : { "data-place": name };
    chart.label(name, chart.left - 6, row * ROW + 12, "end", link);
  }

  /** @type {(row: number, stretch: Stretch, style: Attributes) => void} */
  const box = (row, { begin, until, about, link }, style) => {
    const width = Math.max(2, chart.x(until) - chart.x(begin));
    const title = svg("title", {}, `${about}, ${clock.span(begin, until)} ${clock.name}`);
    const shape = { x: chart.x(begin), y: row * ROW, width, height: ROW - 2 };
    chart.add(svg("rect", { ...shape, ...style, ...link }, title));
  };
  for (const [row, { kind, stretches }] of strips.entries()) {
    for (const stretch of stretches) box(row, stretch, { class: `strip ${kind}` });
  }

  const isLong = measure.name !== "event" && until - since > MOST_IN_BLOCKS;
  const hourly = measure.name === "held" || isLong;
  const binned = cells.map((cell) => {
    const begin = clock.hourOf(cell.begin);
    return hourly ? { ...cell, begin, until: begin + 60 } : cell;
  });
  /** @param {Cell} cell */
  const key = (cell) => `${cell.begin} ${cell.until} ${cell.place}`;
  const values = measure.totals(binned, (cell) => [key(cell)]);
  const most = measure.showScale("timeline-scale", values);
  const worst = new Map(binned.sort((a, b) => a.value - b.value).map((cell) => [key(cell), cell]));
  for (const cell of worst.values()) {
    const [value, { place, limit, begin }] = [values.get(key(cell)) ?? 0, cell];
    const toPlace = { "data-place": place, "data-kind": limit?.label ?? "" };
    const link = hourly || !limit ? toPlace : toBlock({ limit, begin });
    const style = { class: value ? "cell" : "cell raised", fill: colour(value / most) };
    const about = `${place}: ${measure.inWords(value)}`;
    box(strips.length + places.indexOf(place), { ...cell, about, link }, style);
  }
  chart.draw();
  const more =
    ranked.length > PLACES ? `The worst ${PLACES} of ${count(ranked.length)} places.` : "";
  byId("timeline-note").textContent = ranked.length ? more : "No place has any, at these times.";
  return chart;
}
