// Starts the workbench, and hands each new state to its parts.
/** @import { Day, State } from "workbench/types.d.ts" */
import { Clock } from "report/clock.js";
import { byId, embedded } from "report/dom.js";
import { Ground } from "report/ground.js";
import { Pen } from "workbench/drawing.js";
import { EventForms } from "workbench/events.js";
import { Rules } from "workbench/rules.js";
import { Server } from "workbench/server.js";
import { Shelf } from "workbench/shelf.js";
import { Stage } from "workbench/stage.js";
import { showFailure } from "workbench/status.js";

/** @type {Day} */
const day = embedded("day");
const ground = new Ground(embedded("ground"));
const [clock, server, pen] = [new Clock(day.start, ground.zones), new Server(), new Pen()];
const events = new EventForms(server, clock, ground, pen, day);
const rules = new Rules(server, clock, day);
const shelf = new Shelf(server);
const stage = new Stage(server, clock, ground, pen);

/** @param {State} state */
function show(state, isNewQuestion = false) {
  shelf.showVariants(state); // first, as they decide what the plan is compared with
  stage.show(state, isNewQuestion);
  events.show(state);
  rules.show(state);
  shelf.showDownloads(state, stage.viewed);
}

stage.onPlace = (place, limit) => events.offerLimit(place, limit);
server.onState = show;
server.onFailure = showFailure;
byId("before").onchange = byId("whose").onchange = () => server.state && show(server.state);
for (const order of ["stop", "longer", "finish"]) {
  byId(order).onclick = () => server.send("POST", order).catch(showFailure);
}
server.poll();
