import { parseAssignments } from '../../experiments/config/config-layers.js';
import { solve, type Solution, type SolveOptions } from '../../experiments/evaluation/solve.js';
import { table } from '../output.js';

interface Arguments extends Omit<SolveOptions, 'config'> {
  readonly set?: string[];
  readonly json?: boolean;
}

const exact = (value: number): string => value.toFixed(6);

function describe({
  problem,
  uncertainty,
  radius,
  discount,
  value,
  teamValue,
  gap,
  states,
}: Solution): string {
  const scored = teamValue !== undefined;
  const rows = states.map((state) => [
    state.name,
    state.actions.join(', '),
    exact(state.value),
    ...(state.teamValue === undefined ? [] : [exact(state.teamValue)]),
  ]);
  const against = uncertainty === 'none' ? 'no uncertainty' : `${uncertainty} of radius ${radius}`;
  return [
    table([['state', 'best actions', 'value', ...(scored ? ["team's value"] : [])], ...rows], [2, 3]),
    `${problem}, with ${against} and discount ${discount}: the optimum from the start is ${exact(value)}.`,
    ...(scored ? [`The team's worst case is ${exact(teamValue)}, a gap of ${exact(gap ?? 0)}.`] : []),
  ].join('\n');
}

export async function solveCommand({ set = [], json, ...args }: Arguments): Promise<void> {
  const solution = await solve({ ...args, config: parseAssignments(set) });
  console.log(json ? JSON.stringify(solution) : describe(solution));
}
