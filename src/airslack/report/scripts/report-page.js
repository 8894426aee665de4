// Starts the report.
import { Clock } from "report/clock.js";
import { embedded } from "report/dom.js";
import { Ground } from "report/ground.js";
import { View } from "report/view.js";

const [data, ground] = [embedded("data"), new Ground(embedded("ground"))];
new View(data, ground, new Clock(data.start, ground.zones));
