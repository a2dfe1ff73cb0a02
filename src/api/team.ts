/** `phalanx-marl/team`: act with a trained team, without loading the trainer. */
export { loadTeam, type ActOptions, type TrainedTeam } from '../experiments/deploy/deployed-team.js';
export type { LocalScript } from '../envs/script.js';
