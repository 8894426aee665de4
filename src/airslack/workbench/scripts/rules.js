// The rules: the time of a re-plan, protected flights, limits on single flights, and settings.
/** @import { Clock } from "report/clock.js" */
/** @import { Server } from "workbench/server.js" */
/** @import { Day, State } from "workbench/types.d.ts" */
import { byId, hit, html, setText } from "report/dom.js";
import { action, field, formOf, onSubmit, Parts, tell } from "workbench/fields.js";

const SETTINGS = ["cancel_cost", "max_delay_min", "delay_slack"];
// A cure begins with a value, so that Enter tries it.
const [FIRST_CANCEL_COST, MOST_DELAY_MIN] = [120, 1440];

export class Rules {
  #parts = new Parts();
  #server;
  #clock;

  /**
   * @param {Server} server
   * @param {Clock} clock
   * @param {Day} day
   */
  constructor(server, clock, day) {
    this.#server = server;
    this.#clock = clock;
    const now = field(formOf("now"), "now");
    onSubmit("now", () => this.#set("now", { now: now.value }));
    byId("no-now").onclick = () => this.#set("now", { now: "" });
    now.onfocus = () => {
      now.value ||= clock.asTyped(day.span[0]);
    };
    onSubmit("protect", async (form) => {
      if (await this.#set("protect", { protect: field(form, "protect").value })) form.reset();
    });
    onSubmit("settings", (form) =>
      this.#set(
        "settings",
        Object.fromEntries(SETTINGS.map((key) => [key, field(form, key).value])),
      ),
    );
    const [fair, keep] = [
      field(formOf("fair"), "nobody_loses"),
      field(formOf("inherited"), "keep"),
    ];
    fair.onchange = () => this.#set("fair", { nobody_loses: String(fair.checked) });
    keep.onchange = () => this.#set("inherited", { drop_limits: String(!keep.checked) });
    document.addEventListener("click", (event) => {
      const { protect, cure } = hit(event, "[data-protect], [data-cure]")?.dataset ?? {};
      if (protect) this.#set("protect", { protect });
      if (cure) this.#offer(cure);
    });
    clock.addEventListener("change", () => server.state && this.show(server.state));
  }

  /** @param {State} state */
  show({ now, nobody_loses, drop_limits, protect, settings, baseline }) {
    const parts = this.#parts;
    parts.ifChanged("now", [now, this.#clock.zone], () => {
      field(formOf("now"), "now").value = now === null ? "" : this.#clock.asTyped(now);
      byId("no-now").hidden = now === null;
    });
    parts.ifChanged("switches", [nobody_loses, drop_limits], () => {
      field(formOf("fair"), "nobody_loses").checked = nobody_loses;
      field(formOf("inherited"), "keep").checked = !drop_limits;
    });
    byId("inherited").hidden = !baseline?.limits;
    setText("inherited-limits", `${baseline?.limits ?? ""}.`);
    parts.ifChanged("protected", protect, () => {
      const items = protect.map((name) => {
        const remove = action("Remove", name, () => this.#set("protect", { unprotect: name }));
        return html("li", {}, html("span", {}, name), remove);
      });
      byId("protected").replaceChildren(...items);
    });
    parts.ifChanged("settings", [settings, baseline?.settings], () => {
      for (const key of SETTINGS) {
        const [input, usual] = [field(formOf("settings"), key), baseline?.settings[key] ?? null];
        const scale = key === "delay_slack" ? 100 : 1;
        input.value = settings[key]?.replace(/%$/, "") ?? "";
        input.placeholder =
          usual === null ? "not allowed" : String(Number((scale * usual).toFixed(6)));
      }
    });
  }

  /** @param {string} key */
  #offer(key) {
    const input = field(formOf("settings"), key);
    const doubled = Math.min(MOST_DELAY_MIN, 2 * Number(input.value || input.placeholder) || 60);
    input.value = String(key === "cancel_cost" ? FIRST_CANCEL_COST : doubled);
    input.focus();
    input.select();
  }

  /**
   * @param {string} id The form that shows a refusal.
   * @param {Record<string, string>} rules
   */
  #set(id, rules) {
    const body = new URLSearchParams({ ...rules, zone: this.#clock.zone });
    return tell(this.#server, formOf(id), "POST", "rules", body);
  }
}
