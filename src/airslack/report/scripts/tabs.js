// The tabs below the first screen. The arrow keys move among them.
import { all, byId } from "report/dom.js";

export class Tabs {
  #tabs = all("[role=tab]", byId("tabs"));
  #opened;
  current = "";

  /** @param {(name: string) => void} opened */
  constructor(opened) {
    this.#opened = opened;
    this.names = this.#tabs.map((tab) => tab.id.replace(/-tab$/, ""));
    for (const [k, tab] of this.#tabs.entries()) {
      tab.onclick = () => this.open(this.names[k]);
      tab.onkeydown = (event) => {
        const next = { ArrowLeft: k - 1, ArrowRight: k + 1, Home: 0, End: -1 }[event.key];
        if (next === undefined || event.altKey || event.metaKey) return;
        event.preventDefault();
        const other = this.#tabs[(next + this.#tabs.length) % this.#tabs.length];
        other.focus();
        other.click();
      };
    }
  }

  /** @param {string} name The first is opened if there is none of that name. */
  open(name) {
    const wanted = this.names.includes(name) ? name : this.names[0];
    if (wanted === this.current) return;
    this.current = wanted;
    for (const [k, tab] of this.#tabs.entries()) {
      const isOpen = this.names[k] === wanted;
      tab.ariaSelected = String(isOpen);
      tab.tabIndex = isOpen ? 0 : -1;
      byId(`${this.names[k]}-panel`).hidden = !isOpen;
    }
    this.#opened(wanted);
  }

  /**
   * Opens the tab that holds a section, and takes the reader there.
   * @param {string} id
   * @param {ScrollLogicalPosition} block
   */
  reveal(id, block = "start") {
    this.open(
      byId(id)
        .closest("[role=tabpanel]")
        ?.id.replace(/-panel$/, "") ?? "",
    );
    byId(id).scrollIntoView({ block });
    byId(id).focus({ preventScroll: true });
  }
}
