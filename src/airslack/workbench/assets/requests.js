// Talks to the server, which holds all the state. So a reload, or a second tab, loses nothing.
const [WHILE_BUSY, AT_REST] = [100, 1500]; // milliseconds between questions
const day = embedded("day");
zones.start = day.start;
let state = null;
let view = null; // what showPlan gave for the plan on show
// `answered` is whether the plan on show answers the question, although a better one may be on its way.
const asking = { sent: 0, heard: 0, timer: null, shown: null, loading: false, answered: false };

// Answers may overtake one another, and only the newest counts. A refusal is thrown as { field, message }.
async function send(method, path, body) {
  const number = ++asking.sent;
  const response = await fetch(path, { method, body }).catch(() => {
    throw { message: "The workbench has ended. Start it again, and open the address that it prints." };
  });
  const answer = await response.json().catch(() => ({ message: `The request was refused (${response.status}).` }));
  if (!response.ok) throw answer;
  if (method === "GET" && number <= asking.heard) return;
  asking.heard = method === "GET" ? number : asking.sent;
  if (method !== "GET" && !["stop", "longer", "variants"].includes(path)) asking.answered = false;
  state = answer;
  showState();
  loadView();
  clearTimeout(asking.timer);
  asking.timer = setTimeout(poll, state.busy ? WHILE_BUSY : AT_REST);
}

function poll() {
  send("GET", "state").catch((refusal) => {
    showFailure(refusal.message);
    asking.timer = setTimeout(poll, AT_REST);
  });
}

const viewed = () => new URLSearchParams({ before: byId("before").value, airline: byId("whose").value });
const wanted = () => `${viewed()}&result=${state.result}`;

async function loadView() {
  // A new map would break off a storm that is being drawn.
  if (!state.ready || asking.loading || asking.shown === wanted() || isDrawing()) return;
  const key = wanted();
  asking.loading = true;
  try {
    const response = await fetch(`view?${key}`);
    const sent = await response.json();
    if (!response.ok) throw sent;
    if (isDrawing()) return;
    const focused = document.activeElement.id;
    // The server has escaped all text, and the page's policy lets no script in here run.
    byId("first").innerHTML = sent.first;
    byId("rest").innerHTML = sent.rest;
    view = showPlan(sent.data);
    if (byId("whose").length === 1) byId("whose").append(...sent.airlines.map((name) => html("option", { value: name }, name)));
    byId("whose").parentNode.hidden = !sent.airlines.length;
    if (document.activeElement === document.body) byId(focused)?.focus({ preventScroll: true });
    armMap();
    asking.shown = key;
    showState();
  } catch (refusal) {
    asking.shown = key;
    showFailure(refusal.message);
  } finally {
    asking.loading = false;
  }
  loadView();
}
byId("before").onchange = byId("whose").onchange = () => { showState(); loadView(); };
