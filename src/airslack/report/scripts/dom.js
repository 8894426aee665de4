// Finding and making elements. Text only ever enters the page as text nodes.

/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */
/** @typedef {Node | string} Child */

/**
 * @template {Element} T
 * @param {unknown} element
 * @param {new () => T} kind
 */
export function asA(element, kind) {
  if (element instanceof kind) return element;
  throw new Error(`The page lacks an ${kind.name}.`);
}

/** @param {string} id */
export const byId = (id) => asA(document.getElementById(id), HTMLElement);
/** @param {string} id */
export const inputOf = (id) => asA(document.getElementById(id), HTMLInputElement);
/** @param {string} id */
export const selectOf = (id) => asA(document.getElementById(id), HTMLSelectElement);
/** @param {string} id */
export const svgOf = (id) => asA(document.getElementById(id), SVGSVGElement);
/** @param {string} id */
export const embedded = (id) => JSON.parse(byId(id).textContent ?? "");

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
export const all = (selector, within = document) =>
  /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/**
 * The nearest element around an event's target that matches.
 * @param {Event} event
 * @param {string} selector
 * @returns {HTMLElement | null}
 */
export const hit = ({ target }, selector) =>
  target instanceof Element ? target.closest(selector) : null;

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function filled(element, attributes, ...children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, ...children);

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, ...children);

/**
 * Where a link leads is in its data attributes, which view.js follows.
 * @param {Attributes} attributes
 * @param {string} text
 */
export const link = (attributes, text) => html("button", { class: "link", ...attributes }, text);

/**
 * @param {string} value
 * @param {string} text
 */
export const option = (value, text = value) => html("option", { value }, text);

/**
 * Text that has not changed is left alone, so that a screen reader does not say it again.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
