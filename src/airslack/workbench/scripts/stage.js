// Keeps the newest plan on show.
/** @import { Clock } from "report/clock.js" */
/** @import { Ground } from "report/ground.js" */
/** @import { Pen } from "workbench/drawing.js" */
/** @import { Server } from "workbench/server.js" */
/** @import { SentView, State } from "workbench/types.d.ts" */
import { asA, byId, option, selectOf } from "report/dom.js";
import { View } from "report/view.js";
import { Parts } from "workbench/fields.js";
import { showFailure, showStatus } from "workbench/status.js";

const NOTHING_AHEAD = { storms: null, overloaded: [] };

export class Stage {
  /** @type {View["onPlace"]} */
  onPlace = null;
  /** @type {View | null} */
  #view = null;
  /** What was asked for to get the plan on show. */
  #shown = "";
  /** Whether it answers the question, although a better one may be on its way. */
  #answers = false;
  #isLoading = false;
  #airline = "";
  #parts = new Parts();
  #server;
  #clock;
  #ground;
  #pen;

  /**
   * @param {Server} server
   * @param {Clock} clock
   * @param {Ground} ground
   * @param {Pen} pen
   */
  constructor(server, clock, ground, pen) {
    this.#server = server;
    this.#clock = clock;
    this.#ground = ground;
    this.#pen = pen;
  }

  get viewed() {
    return new URLSearchParams({
      before: selectOf("before").value,
      airline: selectOf("whose").value,
    });
  }

  /**
   * @param {State} state
   * @param {boolean} isNewQuestion
   */
  show(state, isNewQuestion = false) {
    const wanted = `${this.viewed}&result=${state.result}`;
    const isNewest = this.#shown === wanted;
    this.#answers = state.answered && (isNewest || (this.#answers && !isNewQuestion));
    const isOutdated = showStatus(state, { isNewest, answers: this.#answers });
    const ahead = (isOutdated && state.ahead) || NOTHING_AHEAD;
    this.#parts.ifChanged("ahead", ahead === NOTHING_AHEAD ? null : [this.#shown, ahead], () =>
      this.#view?.map?.showAhead(ahead),
    );
    // A new map would break off a storm that is being drawn.
    if (state.ready && !isNewest && !this.#isLoading && !this.#pen.isDown) this.#load(wanted);
  }

  /** @param {string} wanted */
  async #load(wanted) {
    this.#isLoading = true;
    try {
      const sent = await this.#server.request("GET", `view?${wanted}`);
      if (this.#pen.isDown) return;
      this.#replaceView(sent);
      this.#shown = wanted;
    } catch (error) {
      this.#shown = wanted;
      return showFailure(error);
    } finally {
      this.#isLoading = false;
    }
    if (this.#server.state) this.show(this.#server.state);
  }

  /** @param {SentView} sent */
  #replaceView({ first, rest, data, airlines }) {
    const [whose, focused] = [selectOf("whose"), document.activeElement?.id ?? ""];
    const position = this.#view?.end() ?? {};
    // A better answer to the same question leaves the reader where they were.
    const isSameAirline = whose.value === this.#airline;
    const kept = !isSameAirline ? {} : this.#answers ? position : { tab: position.tab };
    this.#airline = whose.value;
    // The server has escaped all text, and the page's policy lets no script in here run.
    byId("first").innerHTML = first;
    byId("rest").innerHTML = rest;
    const view = new View(data, this.#ground, this.#clock, kept);
    [this.#view, view.onPlace] = [view, this.onPlace];
    this.#pen.drawOn(view.map?.map ?? null);
    if (whose.length === 1) whose.append(...airlines.map((name) => option(name)));
    asA(whose.parentElement, HTMLElement).hidden = !airlines.length;
    if (!byId("places").children.length) {
      const places = new Set([...view.plan.limitsAt.keys(), ...this.#ground.pointOf.keys()]);
      byId("places").append(...[...places].sort().map((place) => option(place, "")));
    }
    if (document.activeElement === document.body) {
      document.getElementById(focused)?.focus({ preventScroll: true });
    }
  }
}
