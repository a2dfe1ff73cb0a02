/** A table of each schema's keys, for the manual. */
import { z } from 'zod';
import { policySchema, valueSchema } from '../dist/experiments/config/algorithm-config.js';
import { attackSchema } from '../dist/experiments/config/attack-config.js';
import { configSchema } from '../dist/experiments/config/config.js';
import { commonEnvSchema, moduleEnvSchema } from '../dist/experiments/config/env-config.js';
import { hardenSchema } from '../dist/experiments/config/harden-config.js';
import { SIMULATORS } from '../dist/experiments/config/simulators.js';
import { slurmSchema, sweepSchema, teamEntrySchema } from '../dist/experiments/sweep/sweep-file.js';
import { attackerSchema } from '../dist/marl/attack/settings.js';
import { batpalSchema } from '../dist/marl/trainers/batpal/settings.js';
import { groupDrSchema } from '../dist/marl/trainers/group-dr.js';
import { teamSchema } from '../dist/marl/networks/team-settings.js';
import type { Table } from './fill-tables.js';

type Node = z.core.JSONSchema.JSONSchema;

const code = (value: unknown): string => `\`${typeof value === 'string' ? value : JSON.stringify(value)}\``;

function choicesOf({ enum: choices, type, minimum, maximum = Infinity }: Node): string {
  if (choices) return ` One of ${choices.map(code).join(', ')}.`;
  const bounded = (type === 'integer' || type === 'number') && minimum !== undefined && maximum < 2 ** 31;
  return bounded ? ` ${minimum} to ${maximum.toLocaleString('en-US')}.` : '';
}

function rowsOf(node: Node, key: string): Table {
  if (node.properties) {
    return Object.entries(node.properties).flatMap(([name, child]) =>
      rowsOf(child as Node, key ? `${key}.${name}` : name),
    );
  }
  if (node.description === undefined) throw new Error(`${key} has no description.`);
  return [
    [code(key), node.default === undefined ? '' : code(node.default), node.description + choicesOf(node)],
  ];
}

function tableOf(key: string, schema: z.ZodType): () => Table {
  return () => [['key', 'default', 'meaning'], ...rowsOf(z.toJSONSchema(schema, { io: 'input' }), key)];
}

export const SETTINGS_TABLES: Readonly<Record<string, () => Table>> = {
  run: tableOf(
    '',
    configSchema.omit({
      env: true,
      team: true,
      algorithm: true,
      batpal: true,
      groupDR: true,
      harden: true,
      attacker: true,
      attack: true,
    }),
  ),
  env: tableOf('env', commonEnvSchema.extend(moduleEnvSchema.shape)),
  ...Object.fromEntries(
    Object.entries(SIMULATORS).map(([name, { schema }]) => [name, tableOf('env', schema)]),
  ),
  team: tableOf('team', teamSchema),
  value: tableOf('algorithm', valueSchema),
  policy: tableOf('algorithm', policySchema),
  batpal: tableOf('batpal', batpalSchema),
  groupDR: tableOf('groupDR', groupDrSchema),
  harden: tableOf('harden', hardenSchema),
  attacker: tableOf('attacker', attackerSchema),
  attack: tableOf('attack', attackSchema),
  sweep: tableOf('', sweepSchema.omit({ slurm: true })),
  'sweep-team': tableOf('', teamEntrySchema),
  slurm: tableOf('slurm', slurmSchema),
};
