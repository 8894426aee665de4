// The line that says what the workbench is doing.
/** @import { State } from "workbench/types.d.ts" */
import { byId, setText } from "report/dom.js";
import { count } from "report/numbers.js";
import { Gone } from "workbench/server.js";

/**
 * Whether the plan on show is the newest, and whether it answers the question all the same.
 * @typedef {{ isNewest: boolean, answers: boolean }} Shown
 */

/** @type {Record<string, string>} */
const STEPS = {
  compiling: "Compiling the solver, which happens once and takes up to a minute.",
  overload: "Looking for a plan that fits.",
  "delay cost": "Lowering the cost of delay.",
  "moved windows": "Keeping issued windows as they are.",
};

/**
 * @param {State} state
 * @param {Shown} shown
 */
function doing(state, { isNewest, answers }) {
  const { busy, ready, progress, failure, doubt, variants, result } = state;
  const step = progress ? (STEPS[progress.step] ?? "Widening the windows.") : "";
  const breaks = variants.find(({ number }) => number === result)?.overload;
  const caution = `${breaks ? "This plan breaks a limit. " : ""}${state.rough && "These figures are rough. "}`;
  if (state.finishing) return `Finishing the baseline first. ${step}`;
  if (busy && answers)
    return `${caution}This is the best plan so far, and the search goes on. ${step}`;
  if (busy) return `${ready ? "Planning again" : "Making the first plan"}. ${step}`;
  if (ready && !isNewest) return "Drawing the plan.";
  if (failure)
    return `There is no plan. ${failure}${ready ? "\nThe plan on show is the one before." : ""}`;
  if (result !== variants[0]?.number) return `${caution || "The new plan is ready. "}${doubt}`;
  const next = state.baseline?.unfinished
    ? "It is not finished."
    : "Add an event to see who is hit.";
  return `${caution}This is the baseline plan. ${next}`;
}

/**
 * Gives whether the plan on show is that of an earlier question.
 * @param {State} state
 * @param {Shown} shown
 */
export function showStatus(state, shown) {
  const { busy, progress, failure, doubt, workspace } = state;
  const isWaiting = busy || (state.ready && !shown.isNewest);
  const isOutdated = Boolean(failure) || (isWaiting && !shown.answers);
  setText("doing", doing(state, shown));
  setText("ahead", (isOutdated && state.ahead?.text) || "");
  setText("news", workspace.saved ? workspace.news : workspace.status);
  const figures = Object.entries({ best: progress?.best, bound: progress?.bound }).flatMap(
    ([name, value]) => (typeof value === "number" ? `${name} ${count(value)}` : []),
  );
  const seconds = busy && progress && `${Math.round(progress.seconds)} s`;
  setText("figures", seconds ? [seconds, ...figures].join(", ") : "");
  byId("status").className = failure ? "failed" : "";
  byId("working").hidden = !isWaiting;
  byId("stop").hidden = !busy;
  byId("longer").hidden = isWaiting || !(failure || doubt);
  byId("finish").hidden = isWaiting || !state.baseline?.unfinished;
  byId("bench").inert = !state.ready;
  document.body.classList.toggle("waiting", isOutdated);
  return isOutdated;
}

/** @param {unknown} error */
export function showFailure(error) {
  setText("doing", error instanceof Error ? error.message : String(error));
  for (const id of ["ahead", "news", "figures"]) setText(id, "");
  byId("status").className = "failed";
  byId("working").hidden = true;
  if (error instanceof Gone) {
    byId("bench").inert = true;
    for (const id of ["stop", "longer", "finish"]) byId(id).hidden = true;
  }
}
