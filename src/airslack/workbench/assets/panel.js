// Shows the state: the progress, the events and rules, the variants and the downloads.
const STEPS = {
  compiling: "Compiling the solver, which happens once and takes up to a minute.",
  overload: "Looking for a plan that fits.",
  "delay cost": "Lowering the cost of delay.",
  "moved windows": "Keeping issued windows as they are.",
};
const setText = (id, text) => { if (byId(id).textContent !== text) byId(id).textContent = text; };
const action = (text, about, act) => Object.assign(link({ "aria-label": `${text} ${about}` }, text), { onclick: act });

// A part is drawn again only if it has changed, which keeps the focus and what is being typed.
const drawnFrom = new Map();
function ifChanged(part, values, draw) {
  const text = JSON.stringify(values);
  if (drawnFrom.get(part) !== text) draw();
  drawnFrom.set(part, text);
}

function showFailure(message) {
  setText("doing", message);
  setText("ahead", "");
  byId("status").className = "failed";
  byId("working").hidden = true;
}

function doing(waiting) {
  const { busy, ready, progress, failure, doubt } = state;
  const step = STEPS[progress?.step] ?? (progress ? "Widening the windows." : "");
  const caution = state.rough ? "These figures are rough. " : "";
  if (busy && asking.answered) return `${caution}This is the best plan so far, and the search goes on. ${step}`;
  if (busy) return `${ready ? "Planning again" : "Making the first plan"}. ${step}`;
  if (waiting) return "Drawing the plan.";
  if (failure) return `There is no plan. ${failure}${ready ? "\nThe plan on show is the one before." : ""}`;
  if (state.result === state.variants[0]?.number) return `${caution}This is the baseline plan. Add an event to see who is hit.`;
  return `${caution || "The new plan is ready. "}${doubt}`;
}

function showStatus() {
  const { busy, progress, failure, doubt } = state;
  asking.answered = state.answered && (asking.answered || asking.shown === wanted());
  const waiting = busy || (state.ready && asking.shown !== wanted());
  setText("doing", doing(waiting));
  const outdated = Boolean(failure) || (waiting && !asking.answered);
  setText("ahead", outdated ? state.ahead?.text ?? "" : "");
  const figures = [["best", progress?.best], ["bound", progress?.bound]].filter(([, value]) => value !== null && value !== undefined);
  setText("figures", busy && progress ? [`${Math.round(progress.seconds)} s`, ...figures.map(([name, value]) => `${name} ${count(value)}`)].join(", ") : "");
  byId("status").className = failure ? "failed" : "";
  byId("working").hidden = !waiting;
  byId("stop").hidden = !busy;
  byId("longer").hidden = waiting || !(failure || doubt);
  document.body.classList.toggle("waiting", outdated);
  const ahead = outdated && state.ahead;
  if (view?.map && ahead) ifChanged("ahead", [asking.shown, ahead], () => view.map.showAhead(ahead));
  else if (view?.map && !outdated && drawnFrom.delete("ahead")) view.map.showAhead({ storms: null, overloaded: [] });
}

function showEvents() {
  const item = ({ number, form, label, fields }) => html("li", {}, html("span", {}, label),
    action(form === "file" ? "Replace" : "Edit", label, () => edit(number, form, fields)),
    action("Remove", label, () => { openForm(form).querySelector("input, textarea").focus({ preventScroll: true }); tell(byId(form), "DELETE", `events/${number}`); }));
  ifChanged("events", state.events, () => byId("events").replaceChildren(...state.events.map(item)));
  ifChanged("warnings", state.warnings, () => byId("warnings").replaceChildren(...state.warnings.map((text) => html("li", {}, text))));
  ifChanged("share", state.share, () => { byId("file").elements.share.value = state.share ?? ""; });
}

function showRules() {
  ifChanged("now", [state.now, zones.name], () => { byId("now").elements.now.value = state.now === null ? "" : asTyped(state.now); });
  byId("no-now").hidden = state.now === null;
  ifChanged("fair", state.nobody_loses, () => { byId("fair").elements.nobody_loses.checked = state.nobody_loses; });
  const item = (name) => html("li", {}, html("span", {}, name), action("Remove", name, () => setRules(byId("protect"), { unprotect: name })));
  ifChanged("protected", state.protect, () => byId("protected").replaceChildren(...state.protect.map(item)));
}

function showVariants() {
  const row = ({ number, name, held_flights, ground_delay_min, cancelled_flights, delay_cost, overload, rough }) => {
    const actions = Object.entries({ Open: "POST", Remove: "DELETE" }).map(([text, method]) => action(text, name, () => tell(byId("keep"), method, `variants/${number}`)));
    const cells = [held_flights, ground_delay_min, cancelled_flights, delay_cost].map((value) => html("td", { class: "n" }, count(Math.round(value))));
    return html("tr", number === state.result ? { "aria-current": true } : {},
      html("td", {}, [rough && "Rough:", name, overload && "(overloaded)"].filter(Boolean).join(" "), html("br", {}), ...(state.kept.includes(number) ? actions : [])), ...cells);
  };
  ifChanged("variants", [state.variants, state.kept, state.result], () => {
    byId("variants").tBodies[0].replaceChildren(...state.variants.map(row));
    const [select, chosen] = [byId("before"), byId("before").value];
    const others = state.variants.filter(({ number }, k) => !k || state.kept.includes(number));
    select.replaceChildren(...others.map(({ number, name }) => html("option", { value: number }, name)));
    if (others.some(({ number }) => String(number) === chosen)) select.value = chosen;
  });
}

function showDownloads() {
  for (const anchor of byId("downloads").children) {
    if (state.answered || (state.ready && anchor.dataset.file === "events.zip")) anchor.href = `${anchor.dataset.file}?${viewed()}`;
    else anchor.removeAttribute("href");
  }
  ifChanged("command", state.command, () => { byId("command").value = state.command; setText("copied", ""); });
}

function showState() {
  byId("bench").inert = !state.ready;
  for (const show of [showVariants, showStatus, showEvents, showRules, showDownloads]) show();
}

for (const order of ["stop", "longer"]) byId(order).onclick = () => send("POST", order).catch(({ message }) => showFailure(message));
byId("copy").onclick = async () => {
  byId("command").select();
  setText("copied", await navigator.clipboard.writeText(state.command).then(() => "Copied.", () => "Press Ctrl-C to copy it."));
};
