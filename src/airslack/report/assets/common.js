// The plan's data, and what every view needs. Text only ever enters the page as text nodes.
const data = JSON.parse(document.getElementById("data").textContent);
const areas = new Map(data.areas.map(([name, members]) => [name, new Set(members)]));
const membersOf = (place) => areas.get(place) ?? new Set([place]);
const limitsAt = new Map(data.limits.map((limit) => [limit.place, []]));
for (const limit of data.limits) limitsAt.get(limit.place).push(limit);
// The plan's bottlenecks.
const blocks = data.blocks.map(([limit, begin, minutes, cost, width, price]) =>
  ({ limit: data.limits[limit], begin, minutes, cost, width, price }));

const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en", { maximumFractionDigits: 1 });
const largest = (values, least) => values.reduce((a, b) => Math.max(a, b), least);
const moment = (minutes) => new Date((data.start + 60 * minutes) * 1000).toUTCString();
const clock = (minutes) => moment(minutes).slice(17, 22);
const dayAndClock = (minutes) => `${moment(minutes).slice(5, 11)} ${clock(minutes)}`;
const span = (since, until) => `${dayAndClock(since)}–${until - since < 1440 ? clock(until) : dayAndClock(until)}`;
const blockName = ({ limit, begin }) => `${limit.place} ${limit.label} ${span(begin, begin + limit.length)}`;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Links are data attributes, which links.js follows.
const link = (attributes, text) => html("button", { class: "link", ...attributes }, text);
const toBlock = ({ limit, begin }) =>
  ({ "data-place": limit.place, "data-kind": limit.label, "data-length": limit.length, "data-begin": begin });

// The stretches of a limit's blocks over which `value` is the same, and not null.
function stretches(limit, value) {
  const found = [];
  limit.load.forEach((_, k) => {
    const [now, begin, last] = [value(k), limit.begin + k * limit.step, found.at(-1)];
    if (now === null) return;
    if (last?.until === begin && last.value === now) last.until += limit.step;
    else found.push({ limit, begin, until: begin + limit.step, value: now });
  });
  return found;
}

// The share of a block's capacity that the event takes; of a new limit, the share of its demand.
function cut(limit, k) {
  const [before, after] = [limit.capacity_before[k], limit.capacity[k]];
  if (before === after) return null;
  return after === null ? 0 : after === 0 ? 1 : Math.max(0, 1 - after / (before ?? largest(limit.demand, 1)));
}

const marks = {
  event: data.limits.filter((limit) => limit.capacity_before).flatMap((limit) => stretches(limit, (k) => cut(limit, k))),
  closed: data.limits.flatMap((limit) => stretches(limit, (k) => limit.capacity[k] === 0 || null)),
  overloaded: data.limits.flatMap((limit) => stretches(limit, (k) => limit.load[k] > (limit.capacity[k] ?? Infinity) || null)),
};
