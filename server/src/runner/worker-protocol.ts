import type { Suite, TestConfig } from '../suite/config';
import type { Planned, PlanRequest } from './planning.worker';
import type { TestResult } from './result';
import type { ShTestOptions } from './shtest/options';

export interface WorkerRequest {
  /** Sent only when it is not the one that `slot` holds already, because a config is far larger than a test. */
  context?: { suite: Suite; config: TestConfig };
  slot: number;
  pathInSuite: string[];
  options: ShTestOptions;
}

/** `stop` ends the running test as a timeout would. */
export type WorkerOrder = WorkerRequest | PlanRequest | 'stop';

/** While a test has a time limit, a worker says now and then that it is not stuck. */
export type WorkerMessage = TestResult | PlanAnswer | 'alive';

export type PlanAnswer = { planned: Planned } | { problem: string };

export const HEARTBEAT_SECONDS = 0.5;
