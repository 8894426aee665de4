// What is kept: the variants, the downloads and the workspace.
/** @import { Server } from "workbench/server.js" */
/** @import { State, Variant } from "workbench/types.d.ts" */
import { all, asA, byId, html, option, selectOf, setText } from "report/dom.js";
import { count } from "report/numbers.js";
import { action, field, formOf, onSubmit, Parts, showProblem, tell } from "workbench/fields.js";
import { Refusal } from "workbench/server.js";

const MOST_WORKSPACE_BYTES = 100e6;
const NEED_NO_ANSWER = ["events.zip", "workspace.zip"];

export class Shelf {
  #parts = new Parts();
  #command = asA(byId("command"), HTMLTextAreaElement);
  #server;

  /** @param {Server} server */
  constructor(server) {
    this.#server = server;
    onSubmit("keep", async (form) => {
      if (await tell(server, form, "POST", "variants", new FormData(form))) form.reset();
    });
    byId("copy").onclick = async () => {
      this.#command.select();
      const copied = navigator.clipboard.writeText(this.#command.value);
      setText("copied", await copied.then(() => "Copied.").catch(() => "Press Ctrl-C to copy it."));
    };
    byId("workspace").onchange = () => this.#openWorkspace(formOf("workspace"));
  }

  /**
   * @param {State} state
   */
  showVariants({ variants, kept, result }) {
    this.#parts.ifChanged("variants", [variants, kept, result], () => {
      const rows = variants.map((own) => this.#row(own, kept.includes(own.number), result));
      asA(byId("variants"), HTMLTableElement).tBodies[0].replaceChildren(...rows);
      const [menu, chosen] = [selectOf("before"), selectOf("before").value];
      const others = variants.filter(({ number }, k) => !k || kept.includes(number));
      menu.replaceChildren(...others.map(({ number, name }) => option(String(number), name)));
      if (others.some(({ number }) => String(number) === chosen)) menu.value = chosen;
    });
  }

  /**
   * @param {State} state
   * @param {URLSearchParams} viewed
   */
  showDownloads({ answered, ready, command, workspace }, viewed) {
    for (const anchor of all("a", byId("downloads"))) {
      const { file = "" } = anchor.dataset;
      const isThere = answered || (ready && NEED_NO_ANSWER.includes(file));
      if (isThere) anchor.setAttribute("href", `${file}?${viewed}`);
      else anchor.removeAttribute("href");
    }
    this.#parts.ifChanged("command", command, () => {
      this.#command.value = command;
      setText("copied", "");
    });
    setText("workspace-status", workspace.status);
    byId("workspace-status").classList.toggle("warning", !workspace.saved);
  }

  /**
   * @param {Variant} variant
   * @param {boolean} isKept
   * @param {number | null} shown
   */
  #row(variant, isKept, shown) {
    const { number, name, overload, rough } = variant;
    const actions = Object.entries({ Open: "POST", Remove: "DELETE" }).map(([text, method]) =>
      action(text, name, () => tell(this.#server, formOf("keep"), method, `variants/${number}`)),
    );
    const title = [rough && "Rough:", name, overload && "(overloaded)"].filter(Boolean).join(" ");
    const { held_flights, ground_delay_min, cancelled_flights, delay_cost } = variant;
    const cells = [held_flights, ground_delay_min, cancelled_flights, delay_cost].map((value) =>
      html("td", { class: "n" }, count(Math.round(value))),
    );
    const first = html("td", {}, title, html("br", {}), ...(isKept ? actions : []));
    return html("tr", number === shown ? { "aria-current": true } : {}, first, ...cells);
  }

  /** @param {HTMLFormElement} form */
  async #openWorkspace(form) {
    const file = field(form, "workspace").files?.[0];
    if (!file) return;
    if (file.size > MOST_WORKSPACE_BYTES) {
      const message =
        "It is over 100 MB, and your work is as it was. Give it to airslack serve --workspace.";
      showProblem(form, new Refusal(message));
    } else await tell(this.#server, form, "POST", "workspace", new FormData(form));
    form.reset();
  }
}
