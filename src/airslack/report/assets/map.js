// The map of places, and the smaller one of a flight's paths.
const pointOf = new Map([...data.centres, ...data.airports]);
const hasMap = pointOf.size > 0;
const airportNames = new Set(data.airports.map(([name]) => name));
const LABELS = 8;

// An <svg> that frames these points. `ground` is in degrees; `over` is placed by `at`, in pixels.
function mapOf(element, points, { height, skipped = 0, fill = 0.94 }) {
  const range = (axis) => {
    const values = points.map((point) => point[axis]).sort((a, b) => a - b);
    const skip = Math.floor(skipped * values.length);
    return [values[skip], values[values.length - 1 - skip]];
  };
  const [[west, east], [south, north]] = [range(0), range(1)];
  const squeeze = data.land.length ? Math.cos((((south + north) / 2) * Math.PI) / 180) : 1;
  const [ground, over] = [svg("g", {}), svg("g", {})];
  const map = { ground, over, lon: (west + east) / 2, lat: (south + north) / 2, zoom: 1 };
  map.scale = () => map.zoom * fill * Math.min(element.clientWidth / ((east - west) * squeeze || 1), height / (north - south || 1));
  map.at = ([lon, lat]) => ({
    x: element.clientWidth / 2 + (lon - map.lon) * squeeze * map.scale(),
    y: height / 2 - (lat - map.lat) * map.scale(),
  });
  map.frame = () => {
    const { x, y } = map.at([0, 0]);
    ground.setAttribute("transform", `translate(${x},${y}) scale(${squeeze * map.scale()},${-map.scale()})`);
  };
  map.pan = (dx, dy) => { map.lon -= dx / map.scale() / squeeze; map.lat += dy / map.scale(); };
  ground.append(svg("path", { class: "land", d: (mapOf.land ??= outline(data.land)) }));
  filled(element, { class: "map", height }, [ground, over]);
  return map;
}

const outline = (rings) => rings.map((ring) => `M${ring.join("L")}Z`).join("");

const stormsIn = (range) => data.storms.filter((storm) => overlaps(storm.since, storm.until, range))
  .map((storm) => svg("path", { class: "storm", d: outline(storm.rings) }));

// Labels that would cover an earlier one are left out.
function labels(map, names, most) {
  const taken = [];
  for (const name of names) {
    const { x, y } = map.at(pointOf.get(name));
    const clear = taken.every((other) => Math.abs(other.y - y) > 13 || Math.abs(other.x - x) > 12 + 8 * Math.max(name.length, other.name.length));
    if (clear && taken.length < most) taken.push({ name, x, y });
  }
  return taken.map(({ name, x, y }) => svg("text", { x, y, dx: 9, dy: 4 }, name));
}

function pathsOf(flight) {
  const named = (numbers) => numbers.map((number) => data.texts[number]);
  const paths = {
    shortest: named(data.shortest[flight.route]),
    earlier: named(flight.was?.slice(2) ?? []),
    planned: windowsOf(flight).map((window) => window.place),
  };
  if ([paths.shortest, paths.planned].some((other) => String(other) === String(paths.earlier))) delete paths.earlier;
  return Object.entries(paths).map(([kind, places]) => [kind, places.filter((place) => pointOf.has(place))]).filter(([, places]) => places.length);
}

const pathLines = (flight) => pathsOf(flight).map(([kind, places]) =>
  svg("path", { class: `way ${kind}`, d: `M${places.map((place) => pointOf.get(place)).join("L")}` }));

function drawFlightMap(element, flight) {
  const places = [...new Set([flight.from, flight.to, ...pathsOf(flight).flatMap(([, own]) => own)])].filter((place) => pointOf.has(place));
  if (!places.length) return element.parentNode.remove();
  const map = mapOf(element, places.map((place) => pointOf.get(place)), { height: 240, fill: 0.74 });
  const windows = windowsOf(flight);
  const crossed = data.sectors.filter(([name]) => places.includes(name));
  map.ground.append(
    ...crossed.map(([name, rings]) => svg("path", { class: "sector plain", "data-place": name, d: outline(rings) }, svg("title", {}, name))),
    ...stormsIn({ since: flight.departure, until: (windows.at(-1)?.opens ?? flight.departure) + data.widest }),
    ...pathLines(flight));
  const dot = (name, { x, y }) => svg("circle", { "data-place": name, cx: x, cy: y, r: airportNames.has(name) ? 5 : 3, fill: "white" }, svg("title", {}, name));
  map.over.append(...places.map((name) => dot(name, map.at(pointOf.get(name)))), ...labels(map, places, places.length));
  map.frame();
}

function startMap() {
  const element = byId("map");
  const large = data.airports.length > 30;
  const flown = data.flights.flatMap((flight) => [flight.from, flight.to]).map((name) => pointOf.get(name)).filter(Boolean);
  // On a large day, frame where most flights are and not the farthest island.
  const map = large && flown.length
    ? mapOf(element, flown, { height: 400, skipped: 0.04, fill: 0.84 })
    : mapOf(element, [...data.sectors.flatMap(([, rings]) => rings.flat()), ...pointOf.values()], { height: 400, fill: data.sectors.length ? 0.94 : 0.8 });
  const shape = (tag, place, attributes) => svg(tag, { "data-place": place, ...attributes }, svg("title", {}));
  const outlined = new Set(data.sectors.map(([name]) => name));
  const sectors = data.sectors.map(([place, rings]) => shape("path", place, { class: "sector", d: outline(rings) }));
  // A sector without an outline is a square.
  const dots = [...pointOf.keys()].filter((place) => airportNames.has(place) || !outlined.has(place)).map((place) => shape("rect", place, {}));
  const [low, high, names] = [svg("g", {}), svg("g", {}), svg("g", {})];
  map.ground.append(low, high);
  let [values, most] = [new Map(), 1];
  const value = (shape) => values.get(shape.dataset.place) ?? 0;

  function place() {
    map.frame();
    for (const dot of dots) {
      const [{ x, y }, round] = [map.at(pointOf.get(dot.dataset.place)), airportNames.has(dot.dataset.place)];
      const r = (large ? 1.3 : 5) + 5 * Math.sqrt(value(dot) / most);
      filled(dot, { x: x - r, y: y - r, width: 2 * r, height: 2 * r, rx: round ? r : 0 }, []);
    }
    const named = dots.filter((dot) => !large || value(dot)).map((dot) => dot.dataset.place).reverse();
    names.replaceChildren(...labels(map, named.slice(0, 4 * LABELS), LABELS));
  }

  function paint() {
    const shown = measure().cells.filter((cell) => overlaps(cell.begin, cell.until, zoom));
    const first = hourOf(-largest(shown.map((cell) => -cell.begin), -Infinity));
    byId("hour").max = shown.length ? Math.ceil((largest(shown.map((cell) => cell.until), -Infinity) - first) / 60) : 0;
    const since = first + 60 * (byId("hour").value - 1);
    const hour = Number(byId("hour").value) ? { since, until: since + 60 } : null;
    const range = hour ?? zoom;
    values = totals(shown.filter((cell) => overlaps(cell.begin, cell.until, range)), (cell) => membersOf(cell.limit.place));
    // One scale for all hours, so that they can be compared.
    const scaled = hour ? totals(shown, (cell) => [`${hourOf(cell.begin)} ${cell.limit.place}`]) : values;
    most = measure() === measures.event ? 100 : largest([...scaled.values()], 1);
    const marked = Object.entries(marks).map(([kind, own]) =>
      [kind, new Set(own.filter((mark) => overlaps(mark.begin, mark.until, range)).flatMap((mark) => [...membersOf(mark.limit.place)]))]);
    for (const shape of [...sectors, ...dots]) {
      shape.setAttribute("fill", colour(value(shape) / most));
      shape.classList.toggle("plain", !value(shape));
      shape.classList.toggle("chosen", shape.dataset.place === byId("place").value);
      for (const [kind, places] of marked) shape.classList.toggle(kind, places.has(shape.dataset.place));
      shape.firstChild.textContent = `${shape.dataset.place}: ${count(value(shape))}${measure().unit}`;
    }
    // Places overlap, so the marked and the worst go on top.
    const alarms = (shape) => shape.classList.contains("closed") || shape.classList.contains("overloaded");
    const order = (a, b) => alarms(a) - alarms(b) || value(a) - value(b);
    low.append(...sectors.sort(order));
    map.over.append(...dots.sort(order), names);
    high.replaceChildren(...stormsIn(range), ...(list.opened ? pathLines(list.opened) : []));
    byId("hour-label").textContent = range ? `${span(range.since, range.until)} UTC` : "all hours";
    byId("map-flight").hidden = !list.opened;
    byId("map-flight").firstChild.replaceChildren(list.opened ? flightLink(list.opened.name) : "");
    showScale("map-scale", most);
    place();
  }

  byId("hour").oninput = paint;
  for (const [id, factor] of [["zoom-in", 1.5], ["zoom-out", 1 / 1.5]]) {
    byId(id).onclick = () => { map.zoom *= factor; place(); };
  }
  let dragged = 0;
  element.onpointerdown = () => { dragged = 0; };
  element.onclick = (event) => { if (dragged > 4) event.stopPropagation(); }; // a pan chooses nothing
  element.onpointermove = (event) => {
    if (!event.buttons || !(event.movementX || event.movementY)) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    map.pan(event.movementX, event.movementY);
    place();
  };
  redraws.push(paint);
}
