import type { Bus } from "./bus.js";
import type { Clock } from "./clock.js";
import type { MediaError, Warning } from "./errors.js";
import type { State } from "./lifecycle.js";
import type { Limits } from "./limits.js";
import type { Scheduler } from "./scheduler.js";

/** What an element sees of its pipeline. */
export interface Host {
  readonly bus: Bus;
  readonly limits: Limits;
  readonly scheduler: Scheduler;
  readonly clock: Clock;
  readonly baseTime: number;
  readonly runningTime: number;
  readonly latency: number;
  readonly state: State;
  readonly target: State;
  /** Whether elements are started, or starting, and have not been told to stop. */
  readonly streaming: boolean;
  /** Whether the application has asked this run to end early. */
  readonly ending: boolean;
  /** Time spent in nested calls of the one being measured. Undefined unless the pipeline is profiled. */
  nestedTime: number | undefined;
  fail(error: MediaError): void;
  warn(warning: Warning): void;
  /** Says that an element's preroll or end of stream has changed. */
  changed(): void;
  recalculateLatency(): void;
}
