// What page_data.py and charts.py send. A time is in minutes from the scenario's start.
import type { Choice } from "report/choice.js";
import type { Clock } from "report/clock.js";
import type { Ground } from "report/ground.js";
import type { Plan } from "report/plan.js";

export type Point = [lon: number, lat: number];
export type Ring = Point[];
export type Span = { since: number; until: number };
export type Storm = { rings: Ring[]; since: number | null; until: number | null; share: number };

export type GroundData = {
  sectors: [string, Ring[]][];
  centres: [string, Point][];
  airports: [string, Point][];
  land: Ring[];
  zones: string[];
};

/** One limit over time. Its arrays have an element for each block. */
export type Limit = {
  place: string;
  kind: string;
  label: string;
  /** The origins, destinations and airlines that it counts; null stands for all. */
  flow: (string[] | null)[];
  listed: string[];
  begin: number;
  step: number;
  length: number;
  demand: number[];
  load: number[];
  capacity: (number | null)[];
  load_before: number[] | null;
  capacity_before: (number | null)[] | null;
};

export type Block = { limit: Limit; begin: number; measure?: string };
export type Bottleneck = Block & { minutes: number; cost: number; width: number; price: number };
export type Mark = Block & { until: number; value: number };

/** `story` and `guardFor` are places among the texts, and the causes among the bottlenecks. */
export type Flight = {
  number: number;
  name: string;
  airline: string | null;
  from: string;
  to: string;
  departure: number;
  delay: number;
  held: number | null;
  change: number | null;
  narrowest: number | null;
  flags: string;
  previous: string | null;
  story: number;
  guardFor: number;
  harmlessUntil: number | null;
  cause: number;
  delayedBy: number[];
};

/** `earlier` and `later` are the texts that say why it is no wider. */
export type FlightWindow = {
  place: string;
  opens: number;
  width: number;
  earlier: number;
  later: number;
  narrowedBy: number;
};

/** By column: the bytes of one number, and all the numbers in base64. */
export type Packed = Record<string, [size: 1 | 2 | 4, text: string]>;

export type PlanData = {
  start: number;
  narrowest: number;
  widest: number;
  compared: boolean;
  columns: Record<string, unknown[]>;
  windows: Packed;
  earlier: Packed | null;
  shortest: Packed;
  texts: string[];
  textBlocks: [number, number][];
  limits: Limit[];
  blocks: [number, number, number, number, number, number, number][];
  areas: [string, string[]][];
  storms: Storm[];
};

/** What every part of the page is given. */
export type Page = { plan: Plan; ground: Ground; clock: Clock; choice: Choice };

export type Filter = { label: string; test: (flight: Flight) => boolean };
export type Frame = { lon: number; lat: number; zoom: number };
/** What a reader was looking at, to be carried over to the next plan. */
export type Position = { tab?: string; search?: string; flight?: string; frame?: Frame };

export type LineChart = {
  kind: "lines";
  legend: [name: string, colour: string][];
  series: [x: number, y: number, about: string, tag: string][][];
  xTitle: string;
  yTitle: string;
  fromZero: boolean;
  xTicks: number[];
};
export type BarChart = {
  kind: "bars";
  rows: [name: string, [size: number, colour: string, label: string, ink: string][], string][];
};
