/** `phalanx-marl`: train and evaluate teams from a script. */
export { InputError } from '../errors.js';
export { attack, type AttackOptions } from '../experiments/training/attack.js';
export { audit, type AuditOptions } from '../experiments/audit/audit.js';
export type { AttackResult, Audit, AuditProgress, ThreatResult } from '../experiments/audit/result.js';
export { evaluate, type EvaluateOptions, type Evaluation } from '../experiments/evaluation/evaluate.js';
export type { EvaluationResult } from '../experiments/evaluation/evaluator.js';
export type { Progress } from '../experiments/storage/metrics-file.js';
export { solve, type Solution, type SolveOptions } from '../experiments/evaluation/solve.js';
export {
  harden,
  resume,
  train,
  type Hardened,
  type HardenOptions,
  type ResumeOptions,
  type TrainOptions,
} from '../experiments/launch/train.js';
export type { RunSummary } from '../experiments/training/training-loop.js';
export type { Adversary, Interference } from './adversary.js';
export * from './team.js';
