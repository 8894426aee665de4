// Demand, planned load and capacity over time at the chosen place.
const profiles = new Map(data.profiles);

function choosePlace(place, kind) {
  if (!profiles.has(place)) return;
  byId("place").value = place;
  const limits = profiles.get(place);
  const label = (limit) =>
    `${limit.label} per ${limit.length} min` + (limit.step === limit.length ? "" : `, every ${limit.step}`);
  byId("limit").replaceChildren(...limits.map((limit) => html("option", {}, label(limit))));
  const fullBlocks = limits.map((limit) =>
    kind && limit.label !== kind ? -1 : limit.load.filter((load, k) => load >= (limit.capacity[k] ?? Infinity)).length);
  byId("limit").selectedIndex = fullBlocks.indexOf(Math.max(...fullBlocks));
  for (const shape of byId("overview").querySelectorAll("[data-place]")) {
    shape.classList.toggle("chosen", shape.dataset.place === place);
  }
  drawLoad();
}

function drawLoad() {
  const limit = profiles.get(byId("place").value)?.[byId("limit").selectedIndex];
  if (!limit) return;
  const chart = byId("load");
  const [width, height, left, bottom] = [chart.clientWidth, 330, 34, 36];
  const until = limit.begin + limit.step * limit.load.length;
  const peak = Math.max(1, ...limit.load, ...limit.demand);
  const top = 1.08 * Math.max(peak, ...limit.capacity.filter((capacity) => capacity <= 4 * peak));
  const x = (time) => left + ((time - limit.begin) / (until - limit.begin)) * (width - left - 18);
  const y = (value) => (height - bottom) * (1 - value / top);
  const edge = (k) => x(limit.begin + k * limit.step);
  const steps = (values) => values
    .map((value, k) => value === null ? "" : `${k && values[k - 1] !== null ? "L" : "M"}${edge(k)},${y(value)}H${edge(k + 1)}`)
    .join("");

  const parts = timeAxis(limit.begin, until, x, height - 20);
  parts.push(svg("text", { x: width / 2, y: height - 3, "text-anchor": "middle" }, "Block begins (UTC)"));
  const tick = [1, 2, 5, 10, 20, 50, 100, 200].find((size) => top / size <= 8) ?? Math.ceil(top / 5);
  for (let value = 0; value < 0.97 * top; value += tick) {
    parts.push(svg("line", { class: "grid", x1: left, x2: width - 18, y1: y(value), y2: y(value) }));
    parts.push(svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, value));
  }
  limit.load.forEach((load, k) => {
    const [time, capacity] = [limit.begin + k * limit.step, limit.capacity[k]];
    const about = `${dayAndClock(time)}–${clock(time + limit.length)} UTC: planned ${load}, ` +
      `demand ${limit.demand[k]}, capacity ${capacity ?? "unlimited"}`;
    const box = { x: edge(k), y: y(load), width: 0.9 * (edge(k + 1) - edge(k)), height: y(0) - y(load) };
    parts.push(svg("rect", { class: load >= (capacity ?? Infinity) ? "load full" : "load", ...box }, svg("title", {}, about)));
  });
  parts.push(svg("path", { class: "capacity", d: steps(limit.capacity) }), svg("path", { class: "demand", d: steps(limit.demand) }));
  chart.setAttribute("height", height);
  chart.replaceChildren(...parts);
}

byId("place").append(...[...profiles.keys()].sort().map((place) => html("option", { value: place }, place)));
byId("place").onchange = (event) => choosePlace(event.target.value);
byId("limit").onchange = drawLoad;
byId("place-section").hidden = !profiles.size;
addEventListener("resize", drawLoad);
document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-place]");
  if (!target) return;
  choosePlace(target.dataset.place, target.dataset.kind);
  byId("place-section").scrollIntoView({ block: "nearest" });
});
