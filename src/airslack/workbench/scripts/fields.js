// What all the forms share. A refusal goes beside its field, and all that was typed stays.
/** @import { Server } from "workbench/server.js" */
import { all, asA, byId, filled, html, link } from "report/dom.js";
import { Refusal } from "workbench/server.js";

/** @param {string} id */
export const formOf = (id) => asA(byId(id), HTMLFormElement);

/**
 * A menu or a text area has the same `value` as an input.
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export const fieldIfAny = (form, name) =>
  /** @type {HTMLInputElement | null} */ (form.elements.namedItem(name));

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export function field(form, name) {
  const found = fieldIfAny(form, name);
  if (found) return found;
  throw new Error(`The form ${form.id} lacks the field ${name}.`);
}

/** @param {HTMLFormElement} form */
export const firstField = (form) => all("input, textarea", form)[0];

/** @param {HTMLFormElement} form */
export function clearProblem(form) {
  form.querySelector(".problem")?.remove();
  for (const input of all("[aria-invalid]", form)) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {Refusal} refusal
 */
export function showProblem(form, { field, message }) {
  clearProblem(form);
  const input =
    fieldIfAny(form, field === "outline" ? "centre" : (field ?? "")) ?? firstField(form);
  const text = message[0].toUpperCase() + message.slice(1);
  const note = html("p", { class: "problem", role: "alert", id: `${form.id}-problem` }, text);
  (input.closest(".two") ?? input.closest("label") ?? input).after(note);
  filled(input, { "aria-invalid": true, "aria-describedby": note.id }).focus();
}

/**
 * Sends a form's request, and gives whether the server took it.
 * @param {Server} server
 * @param {HTMLFormElement} form
 * @param {Parameters<Server["send"]>} request
 */
export async function tell(server, form, ...request) {
  try {
    await server.send(...request);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    showProblem(form, error);
    return false;
  }
  clearProblem(form);
  return true;
}

/**
 * @param {string} id
 * @param {(form: HTMLFormElement) => void} act
 */
export function onSubmit(id, act) {
  formOf(id).onsubmit = (event) => {
    event.preventDefault();
    act(formOf(id));
  };
}

/**
 * @param {string} text
 * @param {string} about What a screen reader adds to the text.
 * @param {() => void} act
 */
export const action = (text, about, act) =>
  Object.assign(link({ "aria-label": `${text} ${about}` }, text), { onclick: act });

/** A part is drawn again only if it has changed, which keeps the focus and what is being typed. */
export class Parts {
  /** @type {Map<string, string>} */
  #drawnFrom = new Map();

  /**
   * @param {string} part
   * @param {unknown} values
   * @param {() => void} draw
   */
  ifChanged(part, values, draw) {
    const text = JSON.stringify(values);
    if (this.#drawnFrom.get(part) !== text) draw();
    this.#drawnFrom.set(part, text);
  }
}
