// The charts that charts.py describes.
/** @import { BarChart, LineChart } from "report/types.d.ts" */
import { Chart, roomFor, roundTicks } from "report/chart.js";
import { asA, svg } from "report/dom.js";
import { largest, smallest } from "report/numbers.js";

const [ROW, LABEL_PIXELS] = [28, 34];

export function drawFigures() {
  for (const found of document.querySelectorAll("[data-chart]")) {
    const element = asA(found, SVGSVGElement);
    /** @type {LineChart | BarChart} */
    const figure = JSON.parse(element.dataset.chart ?? "");
    if (!element.clientWidth) continue; // it is drawn when its tab is opened
    (figure.kind === "lines" ? lines(element, figure) : bars(element, figure)).draw();
  }
}

/**
 * @param {SVGSVGElement} element
 * @param {LineChart} figure
 */
function lines(element, figure) {
  /** @param {number[]} values */
  const ticksFor = (values) =>
    roundTicks(figure.fromZero || !values.length ? 0 : smallest(values), largest(values, 0));
  const points = figure.series.flat();
  const given = figure.xTicks.map((at) => ({ at, text: String(at) }));
  const across = given.length ? given : ticksFor(points.map(([x]) => x));
  const up = ticksFor(points.map(([, y]) => y));
  const chart = new Chart(element, {
    x: [across[0].at, across[across.length - 1].at],
    y: [up[0].at, up[up.length - 1].at],
    height: 320,
    left: 60,
    right: 30,
    top: 34,
    bottom: 40,
  });
  chart.xAxis(across, figure.xTitle);
  chart.yAxis(up, figure.yTitle);
  for (const [k, own] of figure.series.entries()) {
    const [name, colour] = figure.legend[k];
    const path = own.map(([x, y]) => `${chart.x(x)},${chart.y(y)}`).join(" ");
    const line = { points: path, fill: "none", stroke: colour, "stroke-width": 2 };
    chart.add(svg("polyline", line, svg("title", {}, name)));
    for (const [x, y, about, tag] of own.filter((point) => point[2])) {
      const dot = { cx: chart.x(x), cy: chart.y(y), r: 4, fill: colour, "fill-opacity": 0.8 };
      chart.add(svg("circle", dot, svg("title", {}, about)));
      if (tag) chart.label(tag, chart.x(x), chart.y(y) - 9, "middle");
    }
  }
  return chart;
}

/**
 * @param {SVGSVGElement} element
 * @param {BarChart} figure
 */
function bars(element, { rows }) {
  const sums = rows.map(([, parts]) => parts.reduce((sum, [size]) => sum + size, 0));
  const chart = new Chart(element, {
    x: [0, largest(sums, 1)],
    height: rows.length * ROW,
    left: roomFor(rows.map(([name]) => name)),
    right: rows.some(([, , total]) => total) ? 70 : 0,
  });
  for (const [k, [name, parts, total]] of rows.entries()) {
    const middle = k * ROW + 17;
    chart.label(name, chart.left - 6, middle, "end");
    let begin = 0;
    for (const [size, fill, label, ink] of parts) {
      const [x, width] = [chart.x(begin), chart.x(begin + size) - chart.x(begin)];
      const box = { x, width, y: k * ROW + 2, height: ROW - 6, fill };
      chart.add(svg("rect", box, svg("title", {}, `${name}: ${label || total}`)));
      if (label && width >= LABEL_PIXELS) {
        chart.label(label, x + width / 2, middle, "middle", { style: `fill: ${ink}` });
      }
      begin += size;
    }
    if (total) chart.label(total, element.clientWidth, middle, "end", { class: "n" });
  }
  return chart;
}
