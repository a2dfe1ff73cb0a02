/** Gives a pupil all that can be carried over from the team that it hardens. */
import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { InputError, messageOf } from '../../errors.js';
import type { Arrays } from '../../marl/core/state-dict.js';
import { resizeObservations } from '../../marl/networks/augment.js';
import type { Config } from '../config/config.js';
import { isController } from '../config/controllers.js';
import { checkpointPath, readCheckpoint } from '../storage/run-folder.js';
import { fitTo, readTeam, type StoredTeam } from '../storage/team-file.js';
import type { Pupil } from './pupil.js';

/** Where the checkpoints of plain, BATPAL and hardening runs keep their learners. */
const LEARNER_PREFIXES = ['', 'defender/learner/', 'pupil/', 'pupil/learner/'];

/** How far the score of no correction starts above the others. A policy then corrects at about one step in three. */
const POLICY_LEAD = 3;

/** A last layer that always chooses no correction, so that the team is its controller exactly. */
function noCorrection({ weights }: Pupil, { algorithm }: Config): Arrays {
  const arrays = weights.arrays() as Arrays<Float32Array>;
  for (const [name, { shape, data }] of Object.entries(arrays)) {
    if (!name.startsWith('head')) continue;
    data.fill(0);
    // Ties go to the first choice, so a value learner needs no lead.
    if (algorithm.name !== 'value' && name.endsWith('bias'))
      for (let at = 0; at < data.length; at += shape.at(-1) as number) data[at] = POLICY_LEAD;
  }
  return arrays;
}

/** The weights for a team that is fed more past observations, which have no effect yet. */
function withHistory({ settings, weights }: StoredTeam, { shape, learner }: Pupil): Arrays {
  const [from, to] = [settings, shape.settings].map(({ inputs }) => inputs.history);
  if (to <= from) return weights;
  const lengthened = (prefix: string, size: number): Arrays => {
    const own = Object.entries(weights).filter(([name]) => name.startsWith(prefix));
    return own.length === 0 ? {} : resizeObservations(Object.fromEntries(own), 1, from * size, to * size);
  };
  const { observationSize } = learner.network.adapter.layout;
  if (shape.belief === undefined) return lengthened('', observationSize);
  const code = shape.spec.agents.length + shape.belief.types;
  return { ...lengthened('agents/', observationSize), ...lengthened('belief/', observationSize - code) };
}

/** Takes the critic or the mixer from the run's checkpoint, if it has one that fits. Gives whether it did. */
function inheritValues({ learner: { valueState } }: Pupil, run: string): boolean {
  const arrays = existsSync(checkpointPath(run)) ? readCheckpoint(run)?.arrays : undefined;
  const wanted = Object.entries(valueState.arrays());
  const prefix = LEARNER_PREFIXES.find((each) =>
    wanted.every(([name, { shape }]) => isDeepStrictEqual(arrays?.[each + name]?.shape, shape)),
  );
  if (prefix === undefined) return false;
  valueState.load(Object.fromEntries(wanted.map(([name]) => [name, (arrays as Arrays)[prefix + name]])));
  return true;
}

/** Afterwards the pupil plays as `team` does. */
export function headStart(
  pupil: Pupil,
  team: string,
  config: Config,
  notify?: (message: string) => void,
): void {
  if (isController(team)) return pupil.weights.load(noCorrection(pupil, config));
  const stored = fitTo('The team', readTeam(team), pupil.shape.spec);
  if (!inheritValues(pupil, team))
    notify?.(`${team} has no checkpoint with a critic or mixer that fits, so one is learned afresh.`);
  try {
    pupil.weights.load(withHistory(stored, pupil));
  } catch (error) {
    throw new InputError(`Hardening needs the same network as ${team}. ${messageOf(error)}`);
  }
}
