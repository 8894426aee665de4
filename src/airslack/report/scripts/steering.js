// Moving the main map with its buttons, the keyboard and the pointer.
/** @import { MapFrame } from "report/ground.js" */
import { byId } from "report/dom.js";

const [CLOSER, LEAST_DRAG] = [1.5, 4];
/** @type {Record<string, [x: number, y: number, zoom: number]>} */
const KEYS = {
  ArrowLeft: [40, 0, 1],
  ArrowRight: [-40, 0, 1],
  ArrowUp: [0, 40, 1],
  ArrowDown: [0, -40, 1],
  "+": [0, 0, CLOSER],
  "=": [0, 0, CLOSER],
  "-": [0, 0, 1 / CLOSER],
};

/**
 * @param {MapFrame} map
 * @param {() => void} moved
 */
export function steer(map, moved) {
  const { element } = map;
  function move(x = 0, y = 0, zoom = 1) {
    map.pan(x, y);
    map.frame.zoom *= zoom;
    moved();
  }
  byId("zoom-in").onclick = () => move(0, 0, CLOSER);
  byId("zoom-out").onclick = () => move(0, 0, 1 / CLOSER);
  byId("zoom-whole").onclick = () => {
    map.frame = { ...map.whole };
    moved();
  };
  element.onwheel = (event) => {
    if (!event.ctrlKey) return; // a pinch comes with it too
    event.preventDefault();
    move(0, 0, 1.003 ** -event.deltaY);
  };
  element.onkeydown = (event) => {
    if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(...KEYS[event.key]);
  };
  let dragged = 0;
  element.onpointerdown = () => {
    dragged = 0;
  };
  element.onclick = (event) => {
    if (dragged > LEAST_DRAG) event.stopPropagation(); // a drag chooses nothing
  };
  element.onpointermove = ({ buttons, movementX, movementY }) => {
    if (!buttons || !(movementX || movementY)) return;
    dragged += Math.hypot(movementX, movementY);
    if (!element.classList.contains("drawing")) move(movementX, movementY);
  };
}
