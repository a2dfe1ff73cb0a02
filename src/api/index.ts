/** `phalanx-marl`: train and evaluate teams from a script. */
export { InputError } from '../errors.js';
export { attack, type AttackOptions } from '../experiments/attack.js';
export { evaluate, type EvaluateOptions, type Evaluation } from '../experiments/evaluate.js';
export type { EvaluationResult } from '../experiments/examiner.js';
export type { Progress } from '../experiments/metrics-file.js';
export { solve, type Solution, type SolveOptions } from '../experiments/solve.js';
export { resume, train, type ResumeOptions, type TrainOptions } from '../experiments/train.js';
export type { RunSummary } from '../experiments/trainer.js';
export type { Adversary, Interference } from './adversary.js';
export * from './team.js';
