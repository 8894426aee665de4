// Talks to the server, which holds all the state. So a reload, or a second tab, loses nothing.
/** @import { State } from "workbench/types.d.ts" */

const [WHILE_BUSY, AT_REST] = [100, 1500]; // milliseconds between questions
const KEEP_THE_QUESTION = ["stop", "longer", "variants"];

/** What the server would not do, and the field of the form that was wrong, if one was. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {string | null} field
   */
  constructor(message, field = null) {
    super(message);
    this.field = field;
  }
}

/** The server has ended, or another has taken its port. */
export class Gone extends Refusal {}

export class Server {
  /** @type {State | null} */
  state = null;
  /** @type {(state: State, isNewQuestion: boolean) => void} */
  onState = () => {};
  /** @type {(error: unknown) => void} */
  onFailure = () => {};
  #sent = 0;
  #heard = 0;
  #timer = 0;

  /**
   * @param {string} method
   * @param {string} path
   * @param {FormData | URLSearchParams} [body]
   */
  async request(method, path, body) {
    const response = await fetch(path, { method, body }).catch(() => {
      const work = this.state?.workspace.saved ? "Your work is saved. " : "";
      throw new Gone(
        `The workbench has ended. ${work}Start it again with the same command, ` +
          "open the address that it prints, and close this tab.",
      );
    });
    const answer = await response.json().catch(() => {
      throw new Refusal(`The request was refused (${response.status}).`);
    });
    if (response.status === 403) throw new Gone(answer.message);
    if (!response.ok) throw new Refusal(answer.message, answer.field);
    return answer;
  }

  /**
   * A request that is answered with the state. Answers may overtake one another; the newest counts.
   * @param {string} method
   * @param {string} path
   * @param {FormData | URLSearchParams} [body]
   */
  async send(method, path, body) {
    const [number, isPoll] = [++this.#sent, method === "GET"];
    /** @type {State} */
    const state = await this.request(method, path, body);
    if (isPoll && number <= this.#heard) return;
    this.#heard = isPoll ? number : this.#sent;
    this.state = state;
    this.#pollIn(state.busy ? WHILE_BUSY : AT_REST);
    this.onState(state, !isPoll && !KEEP_THE_QUESTION.includes(path));
  }

  poll() {
    this.send("GET", "state").catch((error) => {
      this.#pollIn(AT_REST);
      this.onFailure(error);
    });
  }

  /** @param {number} milliseconds */
  #pollIn(milliseconds) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.poll(), milliseconds);
  }
}
