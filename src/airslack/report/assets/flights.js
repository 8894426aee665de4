// The flight list. Only the rows in view are in the page, so a national day stays quick.
const PAGE = 25;
const list = { order: data.flights.some((flight) => flight.held) ? "held" : "delay", direction: -1, shown: PAGE };

function windowsOf(flight) {
  const windows = [];
  for (let k = 0; k < flight.windows.length; k += 5) {
    const [place, opens, width, earlier, later] = flight.windows.slice(k, k + 5);
    windows.push({ place: data.texts[place], opens, width, earlier: data.texts[earlier], later: data.texts[later] });
  }
  return windows;
}

// The places and the areas that a flight passes.
function passed(flight) {
  const places = windowsOf(flight).map((window) => window.place);
  return [...places, ...[...areas].filter(([, members]) => places.some((place) => members.has(place))).map(([name]) => name)];
}

function detail(flight) {
  const windows = windowsOf(flight);
  const since = windows[0]?.opens;
  const span = windows.at(-1)?.opens + windows.at(-1)?.width - since;
  const lines = windows.map((window, k) => {
    const bar = html("i", {
      class: window.width <= data.narrowest ? "narrowest" : "",
      style: `margin-left: ${(100 * (window.opens - since)) / span}%; width: ${(100 * window.width) / span}%`,
    });
    const asBefore = k && window.earlier === windows[k - 1].earlier && window.later === windows[k - 1].later;
    const why = !window.earlier ? "" : asBefore ? "As above." : `No earlier: ${window.earlier}.\nNo later: ${window.later}.`;
    return html("div", { class: "window" },
      html("button", { class: "link", "data-place": window.place }, window.place),
      html("span", {}, `${clock(window.opens)}–${clock(window.opens + window.width)}, ${window.width} min`),
      html("div", { class: "track" }, bar),
      html("span", { class: "why" }, why));
  });
  const story = html("p", {}, `Scheduled ${dayAndClock(flight.departure)} UTC. ${data.texts[flight.story]}`);
  const key = html("p", { class: "note" }, `Windows in UTC, from take-off to landing. Orange is critical; ${data.widest} min is full width.`);
  return html("tr", { class: "detail" }, html("td", { colspan: 8 }, story, ...lines, ...(lines.length ? [key] : [])));
}

function flightRow(flight) {
  const opener = html("button", { class: "link", "aria-expanded": false }, flight.name);
  const cells = [[opener], [flight.from], [flight.to], [flight.held ?? "", "n"], [flight.delay, "n roomy"], [flight.narrowest ?? "", "n"],
    [dayAndClock(flight.departure), "roomy"], [flight.flags.replaceAll(" ", ", "), "roomy"]];
  const row = html("tr", { class: "flight" }, ...cells.map(([content, kind]) => html("td", { class: kind ?? "" }, content)));
  row.onclick = () => {
    const open = opener.getAttribute("aria-expanded") === "true";
    if (open) row.nextSibling.remove();
    else row.after(detail(flight));
    opener.setAttribute("aria-expanded", !open);
  };
  return row;
}

function drawFlights() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const searched = (flight) => flight.searched ??=
    [flight.name, flight.from, flight.to, flight.flags, flight.delay ? "delayed" : "", flight.held ? "held" : "", ...passed(flight)].join(" ").toLowerCase();
  const found = data.flights.filter((flight) => words.every((word) => searched(flight).includes(word)));
  const key = (flight) => flight[list.order] ?? -1;
  const named = (flight) => flight.name.toLowerCase() === words.join(" ");
  found.sort((a, b) => (words.length && named(b) - named(a)) || list.direction * ((key(a) > key(b)) - (key(a) < key(b))));
  byId("flights").tBodies[0].replaceChildren(...found.slice(0, list.shown).map(flightRow));
  byId("found").textContent = `${count(found.length)} of ${count(data.flights.length)} flights`;
  byId("more").hidden = found.length <= list.shown;
  for (const button of document.querySelectorAll("[data-sort]")) {
    const sorted = button.dataset.sort === list.order;
    button.parentNode.setAttribute("aria-sort", !sorted ? "none" : list.direction > 0 ? "ascending" : "descending");
  }
}

for (const button of document.querySelectorAll("[data-sort]")) {
  button.onclick = () => {
    list.direction = list.order === button.dataset.sort ? -list.direction : 1;
    list.order = button.dataset.sort;
    drawFlights();
  };
}
byId("search").oninput = () => { list.shown = PAGE; drawFlights(); };
byId("more").onclick = () => { list.shown += 4 * PAGE; drawFlights(); };
byId("flights-here").onclick = () => {
  byId("search").value = byId("place").value;
  drawFlights();
  byId("flight-section").scrollIntoView();
};
drawFlights();
