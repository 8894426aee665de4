// What screens.py and routes.py send.
import type { Ahead } from "report/map.js";
import type { PlanData } from "report/types.d.ts";

/** `start` is in Unix seconds. The forms begin with `span`, in minutes from it. */
export type Day = { start: number; span: [number, number] };

export type AskedEvent = {
  number: number;
  form: string;
  label: string;
  fields: Record<string, string>;
};

export type Variant = {
  number: number;
  name: string;
  held_flights: number;
  ground_delay_min: number;
  cancelled_flights: number;
  delay_cost: number;
  overload: number;
  rough: boolean;
};

export type State = {
  ready: boolean;
  busy: boolean;
  answered: boolean;
  finishing: boolean;
  result: number | null;
  progress: { step: string; seconds: number; best: number | null; bound: number | null } | null;
  failure: string;
  rough: string;
  doubt: string;
  warnings: string[];
  ahead: (Ahead & { text: string }) | null;
  events: AskedEvent[];
  now: number | null;
  protect: string[];
  nobody_loses: boolean;
  drop_limits: boolean;
  share: string | null;
  settings: Record<string, string>;
  baseline: { limits: string; settings: Record<string, number | null>; unfinished: boolean } | null;
  /** The baseline is the first. */
  variants: Variant[];
  kept: number[];
  command: string;
  workspace: { news: string; status: string; saved: boolean };
};

export type SentView = { first: string; rest: string; data: PlanData; airlines: string[] };
