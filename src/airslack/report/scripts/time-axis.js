// For the charts over time: round times, and zooming in on them.
/** @import { Chart } from "report/chart.js" */
/** @import { Page } from "report/types.d.ts" */
import { all, filled, svg } from "report/dom.js";

const STEPS = [5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880]; // minutes
const [WEEK, LABEL_PIXELS, LEAST_DRAG] = [10_080, 56, 8];
/**
 * By what share of the span each button moves its two ends.
 * @type {Record<string, [number, number]>}
 */
const MOVES = { in: [0.25, -0.25], out: [-0.5, 0.5], earlier: [-0.5, -0.5], later: [0.5, 0.5] };

/**
 * As many as fit.
 * @param {Page} page
 * @param {Chart} chart
 */
export function timeTicks({ clock }, { xRange: [since, until], width }) {
  const needed = ((until - since) * LABEL_PIXELS) / Math.max(LABEL_PIXELS, width);
  const step = STEPS.find((minutes) => minutes >= needed) ?? WEEK;
  const offset = (clock.start / 60 + clock.offsetAt(since)) % step;
  const ticks = [];
  for (let at = Math.ceil((since + offset) / step) * step - offset; at <= until; at += step) {
    ticks.push({ at, text: clock.time(at) === "00:00" ? clock.day(at) : clock.time(at) });
  }
  return ticks;
}

/**
 * Draws a chart at each change, and makes its buttons and dragging across it zoom.
 * @param {Page} page
 * @param {SVGSVGElement} element
 * @param {() => Chart} draw
 */
export function keepZoomable({ choice, clock }, element, draw) {
  const section = element.closest("section") ?? document;
  /** @type {Chart} */
  let chart;
  choice.onChange(() => {
    if (!element.clientWidth) return; // it is drawn when its tab is opened
    chart = draw();
    const { zoom } = choice;
    const text = zoom ? `${clock.span(zoom.since, zoom.until)} ${clock.name}` : "all times";
    for (const label of all(".zoomed", section)) label.textContent = text;
  });

  for (const button of all("[data-zoom]", section)) {
    button.onclick = () => {
      const [[since, until], move] = [chart.xRange, MOVES[button.dataset.zoom ?? ""]];
      const length = until - since;
      choice.zoomTo(move && { since: since + move[0] * length, until: until + move[1] * length });
    };
  }

  const brush = svg("rect", { class: "brush", height: "100%" });
  /** @param {PointerEvent} event */
  const at = (event) => event.clientX - element.getBoundingClientRect().left;
  /** @type {number | null} */
  let from = null;
  element.onpointerdown = (event) => {
    from = at(event);
  };
  element.onpointermove = (event) => {
    if (from === null || Math.abs(at(event) - from) < LEAST_DRAG) return;
    element.setPointerCapture(event.pointerId);
    element.append(
      filled(brush, { x: Math.min(from, at(event)), width: Math.abs(at(event) - from) }),
    );
  };
  element.onpointercancel = element.onpointerleave = () => {
    from = null;
    brush.remove();
  };
  element.onpointerup = (event) => {
    if (from !== null && brush.isConnected) {
      const ends = [from, at(event)].map((pixels) => chart.valueAt(pixels));
      choice.zoomTo({ since: Math.min(...ends), until: Math.max(...ends) });
    }
    from = null;
  };
}
