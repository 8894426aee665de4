// The forms that add an event, and the list of events.
/** @import { Clock } from "report/clock.js" */
/** @import { Ground } from "report/ground.js" */
/** @import { Limit } from "report/types.d.ts" */
/** @import { Pen } from "workbench/drawing.js" */
/** @import { Server } from "workbench/server.js" */
/** @import { AskedEvent, Day, State } from "workbench/types.d.ts" */
import { all, byId, hit, html, setText } from "report/dom.js";
import { largest } from "report/numbers.js";
import { circle } from "workbench/drawing.js";
import {
  action,
  clearProblem,
  field,
  fieldIfAny,
  firstField,
  formOf,
  onSubmit,
  Parts,
  showProblem,
  tell,
} from "workbench/fields.js";
import { Refusal } from "workbench/server.js";

const FORMS = ["storm", "capacity", "advisory", "file"];
const [MOST_BYTES, MOST_MILES, MILES_PER_DEGREE] = [10e6, 1500, 60];

export class EventForms {
  #parts = new Parts();
  /**
   * Those whose times the user has set.
   * @type {Set<HTMLFormElement>}
   */
  #timed = new Set();
  #server;
  #clock;
  #ground;
  #pen;

  /**
   * @param {Server} server
   * @param {Clock} clock
   * @param {Ground} ground
   * @param {Pen} pen
   * @param {Day} day
   */
  constructor(server, clock, ground, pen, day) {
    this.#server = server;
    this.#clock = clock;
    this.#ground = ground;
    this.#pen = pen;
    for (const name of FORMS) {
      const form = formOf(name);
      onSubmit(name, () => (name !== "storm" || this.#circleIfNamed(form)) && this.#add(form));
      form.onreset = (event) => {
        event.preventDefault();
        startAfresh(form);
      };
      form.oninput = (event) => hit(event, "[type=datetime-local]") && this.#timed.add(form);
    }
    for (const tab of all("[data-tab]")) tab.onclick = () => this.#open(tab.dataset.tab ?? "");
    pen.onDrawn = (points) => {
      const form = formOf("storm");
      [field(form, "outline").value, field(form, "centre").value] = [JSON.stringify(points), ""];
      this.#add(form);
    };
    addEventListener("dragover", (event) => {
      if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
    });
    addEventListener("drop", (event) => this.#takeFiles(event));

    const suggestTimes = () => {
      for (const form of ["storm", "capacity"].map(formOf).filter((own) => !this.#timed.has(own))) {
        [field(form, "from").value, field(form, "until").value] = day.span.map((time) =>
          clock.asTyped(time),
        );
      }
    };
    clock.addEventListener("change", suggestTimes);
    suggestTimes();
    this.#open("storm");
  }

  /** @param {State} state */
  show({ events, warnings, share }) {
    this.#parts.ifChanged("events", events, () =>
      byId("events").replaceChildren(...events.map((event) => this.#item(event))),
    );
    this.#parts.ifChanged("warnings", warnings, () =>
      byId("warnings").replaceChildren(...warnings.map((text) => html("li", {}, text))),
    );
    this.#parts.ifChanged("share", share, () => {
      field(formOf("file"), "share").value = share ?? "";
    });
  }

  /**
   * A click on the map offers that place's limit for change.
   * @param {string} place
   * @param {Limit} [limit]
   */
  offerLimit(place, limit) {
    const form = this.#open("capacity");
    field(form, "location").value = place;
    field(form, "kind").value = limit?.kind ?? "";
    field(form, "per_min").value = String(limit?.length ?? 15);
    const most = largest(limit?.capacity.map(Number) ?? [], 0);
    const words = `${place} has up to ${most} per ${limit?.length} min for ${limit?.kind}.`;
    setText("as-it-is", most ? words : "");
    field(form, "capacity").focus();
  }

  /** @param {AskedEvent} event */
  #item(event) {
    const { number, form, label } = event;
    const remove = () => {
      firstField(this.#open(form)).focus({ preventScroll: true });
      tell(this.#server, formOf(form), "DELETE", `events/${number}`);
    };
    const edit = action(form === "file" ? "Replace" : "Edit", label, () => this.#edit(event));
    return html("li", {}, html("span", {}, label), edit, action("Remove", label, remove));
  }

  /** @param {string} name */
  #open(name) {
    for (const tab of all("[data-tab]")) tab.ariaPressed = String(tab.dataset.tab === name);
    for (const other of FORMS) byId(other).hidden = other !== name;
    if (name !== "storm") this.#pen.arm(false);
    return formOf(name);
  }

  /** @param {AskedEvent} event */
  #edit({ number, form: name, fields }) {
    const form = this.#open(name);
    if (fields.zone && fields.zone !== this.#clock.zone) this.#clock.choose(fields.zone);
    fill(form, { ...fields, centre: "" });
    this.#timed.add(form);
    setEditing(form, String(number));
    firstField(form).focus();
  }

  /**
   * Gives whether the storm can be sent.
   * @param {HTMLFormElement} form
   */
  #circleIfNamed(form) {
    const [name, { pointOf }] = [field(form, "centre").value.trim(), this.#ground];
    const miles = Number(field(form, "radius").value.replace(",", "."));
    if (!name) return true;
    const point = pointOf.get(name) ?? pointOf.get(name.toUpperCase());
    if (!point) showProblem(form, new Refusal(`${name} is not on the map.`, "centre"));
    else if (!(miles > 0 && miles <= MOST_MILES)) {
      showProblem(form, new Refusal("Give nautical miles, up to 1,500.", "radius"));
    } else {
      const ring = circle(point, miles / MILES_PER_DEGREE, this.#ground.squeezeAt(point[1]));
      field(form, "outline").value = JSON.stringify(ring);
      return true;
    }
    return false;
  }

  /** @param {HTMLFormElement} form */
  async #add(form) {
    const [body, file] = [new FormData(form), fieldIfAny(form, "file")?.files?.[0]];
    body.set("zone", this.#clock.zone);
    if (file && file.size > MOST_BYTES) {
      showProblem(
        form,
        new Refusal("It is over 10 MB. Give a larger file to the command.", "file"),
      );
      return false;
    }
    const hasFiles = this.#server.state?.events.some((event) => event.form === "file");
    const path = form.id === "file" && !file && hasFiles ? "rules" : `events/${form.id}`;
    const taken = await tell(this.#server, form, "POST", path, body);
    if (taken) startAfresh(form);
    return taken;
  }

  /** @param {DragEvent} event */
  async #takeFiles(event) {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (!files.length || hit(event, "#workspace")) return;
    event.preventDefault();
    const form = this.#open("file");
    for (const file of files) {
      const one = new DataTransfer();
      one.items.add(file);
      field(form, "file").files = one.files;
      if (!(await this.#add(form))) return;
    }
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {Record<string, string>} values Those for which it has no field are left out.
 */
function fill(form, values) {
  for (const [name, value] of Object.entries(values)) {
    const input = fieldIfAny(form, name);
    if (input) input.value = value;
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {string} number That of the event to be changed, or empty for a new one.
 */
function setEditing(form, number) {
  const [[button], [cancel]] = [all("[data-adds]", form), all("[type=reset]", form)];
  field(form, "number").value = number;
  button.textContent = number ? "Save the change" : (button.dataset.adds ?? "");
  cancel.hidden = !number;
}

/**
 * Times and shares stay, as the next event often has the same.
 * @param {HTMLFormElement} form
 */
function startAfresh(form) {
  fill(form, { name: "", outline: "", centre: "", capacity: "", text: "", file: "" });
  setEditing(form, "");
  clearProblem(form);
}
