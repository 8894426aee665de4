// The plan's data, and what every view needs. Text only ever enters the page as text nodes.
const data = JSON.parse(document.getElementById("data").textContent);
const areas = new Map(data.areas.map(([name, members]) => [name, new Set(members)]));
const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const moment = (minutes) => new Date((data.start + 60 * minutes) * 1000).toUTCString();
const clock = (minutes) => moment(minutes).slice(17, 22);
const dayAndClock = (minutes) => `${moment(minutes).slice(5, 11)} ${clock(minutes)}`;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Labels at round UTC times, as many as fit.
function timeAxis(since, until, x, y) {
  const needed = ((until - since) * 60) / Math.max(60, x(until) - x(since));
  const step = [15, 30, 60, 120, 180, 360, 720, 1440, 2880].find((minutes) => minutes >= needed) ?? 10080;
  const offset = (data.start / 60) % step;
  const labels = [];
  for (let time = Math.ceil((since + offset) / step) * step - offset; time <= until; time += step) {
    const text = clock(time) === "00:00" ? moment(time).slice(5, 11) : clock(time);
    labels.push(svg("text", { x: x(time), y, "text-anchor": "middle" }, text));
  }
  return labels;
}
