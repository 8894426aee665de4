// Which flights the words in the search box find.
/** @import { Flight } from "report/types.d.ts" */
/** @import { Plan } from "report/plan.js" */
import { has } from "report/plan.js";

/** @typedef {(flight: Flight) => boolean} Test */

const FLAGS = ["overloaded", "critical", "guard", "rerouted", "cancelled", "moved", "changed"];
const VERDICTS = ["forced", "chosen", "unknown"];

export class Search {
  /** @type {string[][]} */
  #terms = [];
  #plan;
  /** @type {Map<string, Test>} */
  #words;

  /** @param {Plan} plan */
  constructor(plan) {
    this.#plan = plan;
    /** @param {{ place: string }[]} windows */
    const route = (windows) => windows.map((window) => window.place).join();
    this.#words = new Map([
      ["held", (flight) => (flight.held ?? 0) > 0],
      ["delayed", (flight) => flight.delay > 0],
      ["longer", (flight) => (flight.change ?? 0) > 0],
      ["sooner", (flight) => (flight.change ?? 0) < 0],
      ["dropped", (flight) => plan.isNewlyCancelled(flight)],
    ]);
    this.#words.set("diverging", (flight) => {
      const [was, now] = [route(plan.earlierOf(flight)), route(plan.windowsOf(flight))];
      return Boolean(was && now) && was !== now;
    });
    for (const flag of [...FLAGS, ...VERDICTS]) this.#words.set(flag, (own) => has(own, flag));
  }

  /**
   * A word that is a whole name or a note finds just that; any other is looked for inside names.
   * @param {string} typed
   * @returns {Test}
   */
  testFor(typed) {
    const query = typed.toLowerCase().trim();
    /** @param {string} word */
    const isName = (word) => this.#plan.flights.some((own) => this.#termsOf(own).includes(word));
    const isWhole = query && (this.#words.has(query) || isName(query));
    /** @type {Test[]} */
    const tests = (isWhole ? [query] : query.split(/\s+/).filter(Boolean)).map((word) => {
      const known = this.#words.get(word);
      if (known) return known;
      if (isName(word)) return (flight) => this.#termsOf(flight).includes(word);
      return (flight) => this.#termsOf(flight).some((term) => term.includes(word));
    });
    return (flight) => tests.every((test) => test(flight));
  }

  /** @param {Flight} flight */
  #termsOf(flight) {
    const { number, name, airline, from, to } = flight;
    this.#terms[number] ??= [name, airline ?? "", from, to, ...this.#plan.passed(flight)].map(
      (term) => term.toLowerCase(),
    );
    return this.#terms[number];
  }
}
