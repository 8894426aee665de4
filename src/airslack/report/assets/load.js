// Demand, planned load and capacity over time at the chosen place.
let chosenBegin = null; // of the chosen block
const chosenLimit = () => limitsAt.get(byId("place").value)?.[byId("limit").selectedIndex];

// Of the place's limits that are of this kind and length, shows the one that is changed or fullest.
function choosePlace({ place, kind, length, begin }) {
  const limits = limitsAt.get(place) ?? [];
  const label = (limit) => `${limit.label} per ${limit.length} min` + (limit.step === limit.length ? "" : `, every ${limit.step}`);
  if (![...byId("place").options].some((option) => option.value === place)) byId("place").append(html("option", { value: place }, place));
  byId("place").value = place;
  byId("limit").replaceChildren(...limits.map((limit) => html("option", {}, label(limit))));
  const merit = limits.map((limit) => (kind && limit.label !== kind) || (length && limit.length !== Number(length)) ? -1
    : limit.load.filter((load, k) => load >= (limit.capacity[k] ?? Infinity)).length + (limit.capacity_before ? limit.load.length : 0));
  byId("limit").selectedIndex = merit.indexOf(Math.max(...merit));
  chosenBegin = begin === undefined ? null : Number(begin);
  if (chosenBegin !== null && !overlaps(chosenBegin, chosenBegin + 1, zoom)) {
    const half = (zoom.until - zoom.since) / 2;
    zoomTo(chosenBegin - half, chosenBegin + half);
  } else redraw();
}

function aboutBlock(limit, k) {
  const was = (values) => values && values[k] !== undefined ? ` (before: ${values[k] ?? "unlimited"})` : "";
  return `${blockName({ limit, begin: limit.begin + k * limit.step })} ${zoneName()}: planned ${limit.load[k] ?? 0}${was(limit.load_before)}, ` +
    `demand ${limit.demand[k] ?? 0}, capacity ${limit.capacity[k] ?? "unlimited"}${was(limit.capacity_before)}.`;
}

// The bottlenecks that the buttons under the chart are about: the chosen block, or all the place's.
const chosenBlocks = () => blocks.filter((block) =>
  chosenBegin === null ? block.limit.place === byId("place").value : block.limit === chosenLimit() && block.begin === chosenBegin);

function describeChoice(limit) {
  const own = chosenBlocks();
  const sum = (key) => own.reduce((total, block) => total + block[key], 0);
  const whole = chosenBegin === null;
  const head = !limit ? `${byId("place").value} has no limit of its own.` : whole ? "" : aboutBlock(limit, (chosenBegin - limit.begin) / limit.step);
  const harm = own.length ? `${whole ? byId("place").value : "It"} causes ${count(Math.round(sum("minutes")))} min of delay (cost ${count(sum("cost"))}), and takes ${count(sum("width"))} min of width.` : "";
  const price = !whole && own[0]?.price ? `One more slot would save a cost of about ${count(own[0].price)}.` : "";
  byId("choice").textContent = [head, harm, price].join(" ").trim();
  byId("whole-place").hidden = whole;
}

function drawLoad() {
  const [chart, limit] = [byId("load"), chosenLimit()];
  describeChoice(limit);
  const [height, left, bottom] = [290, 34, 36];
  chart.setAttribute("height", height);
  if (!limit) { timeAxis(chart, zoom ?? day, left, 0); return chart.replaceChildren(); }
  const range = zoom ?? { since: limit.begin, until: limit.begin + limit.step * limit.load.length };
  const parts = timeAxis(chart, range, left, height - 20);
  const time = (k) => limit.begin + k * limit.step;
  const shown = [...limit.load.keys()].filter((k) => overlaps(time(k), time(k + 1), range));
  const peaks = (...curves) => curves.filter(Boolean).flatMap((curve) => shown.map((k) => curve[k]));
  const peak = largest(peaks(limit.load, limit.demand, limit.load_before), 1);
  const top = 1.08 * largest(peaks(limit.capacity, limit.capacity_before).filter((capacity) => capacity <= 4 * peak), peak);
  const y = (value) => (height - bottom) * (1 - value / top);
  const edge = (k) => chart.xOf(time(k));
  const line = (kind, values) => svg("path", { class: `curve ${kind}`, d: shown.map((k, index) => values[k] === null ? ""
    : `${index && values[k - 1] !== null ? "L" : "M"}${edge(k)},${y(values[k])}H${edge(k + 1)}`).join("") });

  parts.push(svg("text", { x: chart.clientWidth / 2, y: height - 3, "text-anchor": "middle" }, `Block begins (${zoneName()})`));
  for (const kind of ["event", "closed"]) {
    for (const { begin, until } of marks[kind].filter((mark) => mark.limit === limit)) {
      parts.push(svg("rect", { class: `band ${kind}`, x: chart.xOf(begin), width: chart.xOf(until) - chart.xOf(begin), height: y(0) }));
    }
  }
  const tick = [1, 2, 5, 10, 20, 50, 100, 200].find((size) => top / size <= 8) ?? Math.ceil(top / 5);
  for (let value = 0; value < 0.97 * top; value += tick) {
    parts.push(svg("line", { class: "grid", x1: left, x2: chart.xOf(range.until), y1: y(value), y2: y(value) }));
    parts.push(svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, value));
  }
  for (const k of shown) {
    const [load, capacity, box] = [limit.load[k], limit.capacity[k] ?? Infinity, { x: edge(k), width: 0.9 * (edge(k + 1) - edge(k)) }];
    parts.push(
      svg("rect", { class: `load ${load > capacity ? "over" : load === capacity ? "full" : ""}`, ...box, y: y(load), height: y(0) - y(load) }),
      svg("rect", { class: time(k) === chosenBegin ? "block chosen" : "block", ...box, y: 1, height: y(0), ...toBlock({ limit, begin: time(k) }) },
        svg("title", {}, aboutBlock(limit, k))));
  }
  const curves = { "capacity-before": limit.capacity_before, "load-before": limit.load_before, capacity: limit.capacity, demand: limit.demand };
  parts.push(...Object.entries(curves).filter(([, values]) => values).map(([kind, values]) => line(kind, values)));
  chart.replaceChildren(...parts);
}

// Whether a flight counts in a block, by the capacity rule.
function countsIn(flight, limit, begin) {
  const own = [flight.from, flight.to, flight.airline];
  const isListed = limit.listed.includes(flight.name);
  if (limit.flow.some((names, k) => names && !names.includes(own[k]) && !(k === 2 && isListed))) return false;
  const [windows, members] = [windowsOf(flight), membersOf(limit.place)];
  return windows.some((window, k) => {
    const kinds = !k ? ["departure", "movement"] : k === windows.length - 1 ? ["arrival", "movement"] : ["entry", "occupancy"];
    if (!members.has(window.place) || !kinds.includes(limit.kind)) return false;
    if (limit.kind === "entry" && areas.has(limit.place) && k > 1 && members.has(windows[k - 1].place)) return false;
    const last = limit.kind === "occupancy" ? windows[k + 1] : window;
    return window.opens < begin + limit.length && last.opens + last.width > begin;
  });
}

function listFlights(which) {
  const [place, limit, begin] = [byId("place").value, chosenLimit(), chosenBegin];
  const name = begin === null ? place : blockName({ limit, begin });
  const own = new Set(chosenBlocks());
  const by = (numbersOf) => (flight) => numbersOf(flight).some((number) => own.has(blocks[number]));
  const [delayed, narrowed] = [by((flight) => flight.delayedBy), by((flight) => windowsOf(flight).map((window) => window.narrowedBy))];
  const here = begin === null ? (flight) => passed(flight).includes(place) : (flight) => countsIn(flight, limit, begin);
  const tests = { here: ["at", here], delayed: ["delayed by", delayed], narrowed: ["narrowed by", narrowed] };
  showFlights({ focus: { label: `${tests[which][0]} ${name}`, test: tests[which][1] } });
}

function startLoad() {
  byId("place").append(...[...limitsAt.keys()].sort().map((place) => html("option", { value: place }, place)));
  byId("place").onchange = byId("whole-place").onclick = () => choosePlace({ place: byId("place").value });
  byId("limit").onchange = () => { chosenBegin = null; drawLoad(); };
  for (const button of document.querySelectorAll("[data-list]")) button.onclick = () => listFlights(button.dataset.list);
  zoomable(byId("load"));
  redraws.push(drawLoad);
}
