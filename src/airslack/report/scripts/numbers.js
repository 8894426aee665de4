// Numbers, and spans of time.
/** @import { Span } from "report/types.d.ts" */

/** @param {number} number */
export const count = (number) => number.toLocaleString("en", { maximumFractionDigits: 1 });

/**
 * Math.max cannot take as many arguments as a national day has values.
 * @param {Iterable<number>} values
 */
export const largest = (values, atLeast = -Infinity) =>
  [...values].reduce((a, b) => Math.max(a, b), atLeast);

/** @param {Iterable<number>} values */
export const smallest = (values) => [...values].reduce((a, b) => Math.min(a, b), Infinity);

/**
 * An end that is null is open, and a span that is null is all time.
 * @param {number | null} since
 * @param {number | null} until
 * @param {Span | null} span
 */
export const overlaps = (since, until, span) =>
  !span || ((since ?? -Infinity) < span.until && (until ?? Infinity) > span.since);
