// One flight: its story, its windows with their reasons, and its paths.
const flightNamed = new Map(data.flights.map((flight) => [flight.name, flight]));
const following = new Map(data.flights.map((flight) => [flight.previous, flight.name]));
const textBlocks = new Map(data.textBlocks);
const flightLink = (name) => flightNamed.has(name) ? link({ "data-flight": name }, name) : name;
const blockLink = (block) => link(toBlock(block), blockName(block));

// Unpacked on first use, so that a national page opens at once.
function windowsOf(flight) {
  if (flight.unpacked) return flight.unpacked;
  const [numbers, windows] = [flight.windows?.split(" ").map(Number) ?? [], []];
  for (let k = 0; k < numbers.length; k += 5) {
    const [place, opens, width, earlier, later] = numbers.slice(k, k + 5);
    windows.push({ place: data.texts[place], opens, width, earlier, later });
  }
  return (flight.unpacked = windows);
}

// The places and the areas that a flight passes.
function passed(flight) {
  const places = windowsOf(flight).map((window) => window.place);
  return [...places, ...[...areas].filter(([, members]) => places.some((place) => members.has(place))).map(([name]) => name)];
}

const reason = (text) => textBlocks.has(text) ? [blockLink(blocks[textBlocks.get(text)]), " is full"] : [data.texts[text]];

function windowLines(windows) {
  const since = windows[0]?.opens;
  const length = windows.at(-1)?.opens + windows.at(-1)?.width - since;
  return windows.map((window, k) => {
    const bar = html("i", {
      class: window.width <= data.narrowest ? "narrowest" : "",
      style: `margin-left: ${(100 * (window.opens - since)) / length}%; width: ${(100 * window.width) / length}%`,
    });
    const asBefore = k && window.earlier === windows[k - 1].earlier && window.later === windows[k - 1].later;
    const why = !window.earlier ? [] : asBefore ? ["As above."] : ["No earlier: ", ...reason(window.earlier), ".\nNo later: ", ...reason(window.later), "."];
    return html("div", { class: "window" },
      link({ "data-place": window.place }, window.place),
      html("span", {}, `${clock(window.opens)}–${clock(window.opens + window.width)}, ${window.width} min`),
      html("div", { class: "track" }, bar),
      html("span", { class: "why" }, ...why));
  });
}

function detail(flight) {
  const lines = windowLines(windowsOf(flight));
  const was = !flight.was ? "" : flight.was.length === 1 ? " In the earlier plan it was cancelled."
    : ` In the earlier plan its take-off window was ${span(flight.was[0], flight.was[1])}.`;
  const related = [
    ["Delay put down to ", "cause" in flight && blockLink(blocks[flight.cause])],
    ["Aircraft comes from ", flight.previous && flightLink(flight.previous)],
    ["Flies next ", following.has(flight.name) && flightLink(following.get(flight.name))],
  ].filter(([, target]) => target).map((parts) => html("span", {}, ...parts));
  const key = (kind, text) => html("span", {}, html("i", { class: `line way ${kind}` }), text);
  const keys = hasMap ? pathsOf(flight).map(([kind]) => key(kind, kind === "earlier" ? "earlier plan" : kind)) : [];
  const words = html("div", {},
    html("p", {}, `Scheduled ${dayAndClock(flight.departure)} UTC. ${data.texts[flight.story]}${was}`),
    html("p", { class: "legend" }, ...related),
    ...lines,
    html("p", { class: "note" }, lines.length ? `Windows in UTC, from take-off to landing. Orange is critical; ${data.widest} min is full width.` : ""));
  const paths = html("div", { class: "paths" }, svg("svg", { role: "img", "aria-label": "The flight's paths" }), html("p", { class: "legend" }, ...keys));
  const columns = [...byId("flights").tHead.rows[0].cells].filter((cell) => cell.offsetWidth).length;
  return html("tr", { class: "detail" }, html("td", { colspan: columns }, html("div", {}, words, paths)));
}
