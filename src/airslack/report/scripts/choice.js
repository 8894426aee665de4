// What the reader has chosen, which the map, the charts and the list share.
/** @import { Flight, Span } from "report/types.d.ts" */

const LEAST_SPAN = 30;

export class Choice {
  /**
   * The times on show. With null, each chart shows all that it has.
   * @type {Span | null}
   */
  zoom = null;
  /** @type {Flight | null} */
  flight = null;
  place = "";
  /** @type {(() => void)[]} */
  #redraws = [];
  #day;

  /** @param {Span} day */
  constructor(day) {
    this.#day = day;
  }

  /** @param {() => void} redraw */
  onChange(redraw) {
    this.#redraws.push(redraw);
  }

  changed() {
    for (const redraw of this.#redraws) redraw();
  }

  /** @param {Span} span */
  zoomTo({ since, until } = this.#day) {
    const day = this.#day;
    const length = Math.max(LEAST_SPAN, 10 * Math.round((until - since) / 10));
    const centred = 5 * Math.round((since + until - length) / 10);
    const first = Math.max(day.since, Math.min(centred, day.until - length));
    this.zoom = length < day.until - day.since ? { since: first, until: first + length } : null;
    this.changed();
  }
}
