// Links to blocks and flights. view.js follows them.
/** @import { Block, Page } from "report/types.d.ts" */
import { link } from "report/dom.js";

/**
 * @param {Page} page
 * @param {Block} block
 */
export function blockName({ clock }, { limit, begin, measure }) {
  const text = `${limit.place} ${limit.label} ${clock.span(begin, begin + limit.length)}`;
  return measure ? `${measure} (${text})` : text;
}

/** @param {Block} block */
export const toBlock = ({ limit, begin }) => ({
  "data-place": limit.place,
  "data-kind": limit.label,
  "data-length": limit.length,
  "data-begin": begin,
});

/**
 * @param {Page} page
 * @param {Block} block
 */
export const blockLink = (page, block) => link(toBlock(block), blockName(page, block));

/**
 * A page for one airline lacks the others' flights.
 * @param {Page} page
 * @param {string} name
 */
export const flightLink = ({ plan }, name) =>
  plan.named.has(name) ? link({ "data-flight": name }, name) : name;
