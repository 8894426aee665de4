// Criticality by place: a map with a time control or, without outlines, a place-by-hour heat map.
const RAMP = [[255, 255, 255], [254, 227, 145], [254, 153, 41], [204, 76, 2], [102, 37, 6]];
const overview = byId("overview");
const lossHours = [...new Set(data.losses.map(([, hour]) => hour))].sort((a, b) => a - b);

// A square root, so that small losses show beside the worst.
function colour(share) {
  const at = Math.sqrt(share) * (RAMP.length - 1);
  const k = Math.min(Math.floor(at), RAMP.length - 2);
  return `rgb(${RAMP[k].map((value, channel) => Math.round(value + (at - k) * (RAMP[k + 1][channel] - value)))})`;
}

function showScale(most) {
  byId("scale").style.background = `linear-gradient(to right, ${Array.from({ length: 11 }, (_, k) => colour(k / 10))})`;
  byId("scale-top").textContent = `${count(most)} min of width taken away`;
}

function drawMap() {
  const HEIGHT = 380;
  const flown = data.flights.flatMap((flight) => [flight.from, flight.to]);
  const airportAt = new Map(data.airports);
  const corners = data.sectors.flatMap(([, rings]) => rings.flat());
  // On a large day, frame where most flights are and not the farthest island.
  const busy = data.airports.length > 30 && flown.map((name) => airportAt.get(name)).filter(Boolean);
  const range = (axis) => {
    const values = (busy?.length ? busy : [...corners, ...airportAt.values()]).map((point) => point[axis]).sort((a, b) => a - b);
    const skipped = busy ? Math.floor(0.04 * values.length) : 0;
    return [values[skipped], values[values.length - 1 - skipped]];
  };
  const [[west, east], [south, north]] = [range(0), range(1)];
  const squeeze = Math.cos((((south + north) / 2) * Math.PI) / 180);
  const view = { x: ((west + east) / 2) * squeeze, y: -(south + north) / 2 };
  view.scale = (busy ? 0.8 : 0.96) * Math.min(overview.clientWidth / ((east - west) * squeeze || 1), HEIGHT / (north - south || 1));

  const outline = (rings) => rings.map((ring) => `M${ring.map(([lon, lat]) => `${(lon * squeeze).toFixed(3)},${-lat}`).join("L")}Z`).join("");
  const shape = (tag, place, attributes) => svg(tag, { "data-place": place, ...attributes }, svg("title", {}));
  const sectors = data.sectors.map(([place, rings]) => shape("path", place, { d: outline(rings) }));
  const airports = data.airports.map(([place]) => shape("circle", place, {}));
  const [land, dots, names] = [svg("g", {}), svg("g", {}), svg("g", {})];
  let lost = new Map();

  function place() {
    const [dx, dy] = [overview.clientWidth / 2 - view.x * view.scale, HEIGHT / 2 - view.y * view.scale];
    land.setAttribute("transform", `translate(${dx},${dy}) scale(${view.scale})`);
    const at = (name) => ({ x: dx + airportAt.get(name)[0] * squeeze * view.scale, y: dy - airportAt.get(name)[1] * view.scale });
    for (const dot of airports) filled(dot, { cx: at(dot.dataset.place).x, cy: at(dot.dataset.place).y }, []);
    const labelled = [...airportAt.keys()].sort((a, b) => (lost.get(b) ?? 0) - (lost.get(a) ?? 0)).slice(0, 8);
    names.replaceChildren(...labelled.map((name) => svg("text", { ...at(name), dx: 10, dy: 4 }, name)));
  }

  function paint() {
    const hour = lossHours[byId("hour").value - 1];
    lost = new Map();
    for (const [name, at, minutes] of data.losses) {
      if (hour !== undefined && at !== hour) continue;
      for (const member of areas.get(name) ?? [name]) lost.set(member, (lost.get(member) ?? 0) + minutes);
    }
    // One scale for all hours, so that they can be compared.
    const most = (hour === undefined ? [...lost.values()] : data.losses.map((loss) => loss[2])).reduce((a, b) => Math.max(a, b), 1);
    const loss = (element) => lost.get(element.dataset.place) ?? 0;
    for (const element of [...sectors, ...airports]) {
      element.setAttribute("fill", colour(Math.min(1, loss(element) / most)));
      element.firstChild.textContent = `${element.dataset.place}: ${count(loss(element))} min`;
    }
    for (const dot of airports) dot.setAttribute("r", (busy ? 1.5 : 5) + 6 * Math.sqrt(loss(dot) / most));
    // Sectors overlap, so the worst go on top.
    land.append(...sectors.sort((a, b) => loss(a) - loss(b)));
    dots.append(...airports.sort((a, b) => loss(a) - loss(b)));
    byId("hour-label").textContent = hour === undefined ? "all hours" : `${dayAndClock(hour)}–${clock(hour + 60)} UTC`;
    showScale(most);
    place();
  }

  filled(overview, { class: "map", height: HEIGHT }, [land, dots, names]);
  byId("hour").max = lossHours.length;
  byId("hour").oninput = paint;
  for (const [id, factor] of [["zoom-in", 1.5], ["zoom-out", 1 / 1.5]]) {
    byId(id).onclick = () => { view.scale *= factor; place(); };
  }
  overview.onpointermove = (event) => {
    if (!event.buttons) return;
    view.x -= event.movementX / view.scale;
    view.y -= event.movementY / view.scale;
    place();
  };
  addEventListener("resize", place);
  paint();
}

function drawHeatMap() {
  const [ROW, LEFT] = [17, 76];
  const places = data.ranking.filter((name) => data.losses.some(([place]) => place === name)).slice(0, 24);
  byId("map-controls").hidden = true;
  byId("overview-note").textContent = places.length
    ? "The worst places by criticality, for each hour (UTC). Click one to see its load."
    : "No place takes width away.";
  const losses = data.losses.filter(([place]) => places.includes(place));
  const most = Math.max(1, ...losses.map((loss) => loss[2]));
  const [since, until] = [lossHours[0], lossHours.at(-1) + 60];
  const x = (time) => LEFT + ((time - since) / (until - since)) * (overview.clientWidth - LEFT - 18);
  overview.setAttribute("height", places.length * ROW + 22);
  overview.replaceChildren(
    ...places.map((name, row) => svg("text", { x: LEFT - 6, y: row * ROW + 12, "text-anchor": "end" }, name)),
    ...losses.map(([name, hour, minutes]) => svg(
      "rect",
      { "data-place": name, x: x(hour), y: places.indexOf(name) * ROW, width: x(hour + 60) - x(hour), height: ROW - 1, fill: colour(minutes / most) },
      svg("title", {}, `${name}, ${dayAndClock(hour)} UTC: ${count(minutes)} min`))),
    ...(places.length ? timeAxis(since, until, x, places.length * ROW + 16) : []));
  showScale(most);
}

if (data.sectors.length || data.airports.length) {
  drawMap();
} else {
  drawHeatMap();
  addEventListener("resize", drawHeatMap);
}
const worst = document.querySelector("td [data-place]")?.dataset;
choosePlace(worst?.place ?? profiles.keys().next().value, worst?.kind);
