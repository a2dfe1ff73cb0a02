/** Teams that are rules and not networks: the scripted teams, and users' own controllers. */
import type { EnvSpec } from '../../envs/env.js';
import { firstActionScript, randomScript, type LocalScript, type Script } from '../../envs/script.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError, lookUp, messageOf } from '../../errors.js';
import { SIMULATORS } from './simulators.js';
import { importFunction, isModulePath } from './user-module.js';

const PREFIX = 'scripted:';
const MOST_MEMORY = 100_000;

/** The scripted teams that play any env. */
export const GENERAL_SCRIPTS: Readonly<
  Record<string, { description: string; create(spec: EnvSpec): Script }>
> = {
  random: {
    description: 'Uniform among the legal actions.',
    create: (spec) => randomScript(layoutOf(spec).actionCount),
  },
  'first-action': { description: 'Always the first legal action.', create: () => firstActionScript },
};

export interface Controller {
  /** The built-in env that it is written for. Absent if it may play any. */
  readonly owner?: string;
  /** `settings` are the owner's. */
  create(spec: EnvSpec, settings: Readonly<Record<string, unknown>>): Script;
}

export const isScripted = (team: string): boolean => team.startsWith(PREFIX);

/** Whether a team's name is `scripted:NAME` or a module's path, and not a run folder. */
export const isController = (team: string): boolean => isScripted(team) || isModulePath(team);

/** A user's controller, whose every action is checked, since a wrong one would be played as some other. */
function checked(made: unknown, path: string, spec: EnvSpec): LocalScript {
  const script = made as LocalScript | undefined;
  const memorySize = script?.memorySize ?? 0;
  if (typeof script?.act !== 'function')
    throw new InputError(
      `The function that ${path} exports must return a controller: an object with act(turn).`,
    );
  if (!Number.isInteger(memorySize) || memorySize < 0 || memorySize > MOST_MEMORY)
    throw new InputError(`In ${path}, memorySize must be a whole number from 0 to ${MOST_MEMORY}.`);
  return {
    memorySize,
    act(turn) {
      const { agent, mask } = turn;
      const { actionCount } = spec.agents[agent];
      let action;
      try {
        // A copy, since the team goes on to read the observation.
        action = script.act({ ...turn, observation: turn.observation.slice(), mask: mask?.slice() });
      } catch (cause) {
        throw new InputError(`The controller ${path} failed for agent ${agent}: ${messageOf(cause)}`, {
          cause,
        });
      }
      if (Number.isInteger(action) && action >= 0 && action < actionCount && mask?.[action] !== 0)
        return action;
      const rule =
        mask?.[action] === 0 ? 'its mask forbids' : `is not a whole number from 0 to ${actionCount - 1}`;
      throw new InputError(
        `The controller ${path} gave agent ${agent} the action ${String(action)}, which ${rule}.`,
      );
    },
  };
}

function scriptNamed(team: string): Controller {
  const owned = Object.entries(SIMULATORS).flatMap(([owner, { scripts }]) =>
    Object.entries(scripts).map(([own, script]): [string, Controller] => [
      own,
      { owner, create: (_, settings) => script.create(settings) },
    ]),
  );
  return lookUp<Controller>('scripted team', team.slice(PREFIX.length), {
    ...GENERAL_SCRIPTS,
    ...Object.fromEntries(owned),
  });
}

/** The built-in env that a controller plays if none is named. */
export function usualEnvOf(team: string): string {
  return (isScripted(team) ? scriptNamed(team).owner : undefined) ?? 'hvac';
}

/** `team` is `scripted:NAME`, or the path of a module. */
export async function openController(team: string): Promise<Controller> {
  if (!isScripted(team)) {
    const make = await importFunction<(spec: EnvSpec) => unknown>(team, 'controller');
    return { create: (spec) => checked(make(spec), team, spec) };
  }
  return scriptNamed(team);
}
