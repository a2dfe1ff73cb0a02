/** Rewrites the tables of docs/configuration.md from the schemas. With --check it only says whether they are current. */
import { readFileSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { policySchema, valueSchema } from '../dist/experiments/algorithm-config.js';
import { attackSchema } from '../dist/experiments/attack-config.js';
import { configSchema } from '../dist/experiments/config.js';
import { commonEnvSchema, moduleEnvSchema } from '../dist/experiments/env-config.js';
import { attackerSchema } from '../dist/marl/attack/settings.js';
import { batpalSchema } from '../dist/marl/batpal/settings.js';
import { groupDrSchema } from '../dist/marl/group-dr.js';
import { teamSchema } from '../dist/marl/team-settings.js';

const PAGE = 'docs/configuration.md';
const MARKER = '<!-- The rest is written by `npm run docs` from the schemas. -->';

type Node = z.core.JSONSchema.JSONSchema;

function rowsOf(node: Node, key: string): string[] {
  if (node.properties) {
    return Object.entries(node.properties).flatMap(([name, child]) =>
      rowsOf(child as Node, key ? `${key}.${name}` : name),
    );
  }
  if (node.description === undefined) throw new Error(`${key} has no description.`);
  const choices = node.enum ? ` One of ${node.enum.map((choice) => `\`${choice}\``).join(', ')}.` : '';
  const shown = typeof node.default === 'string' ? node.default : JSON.stringify(node.default);
  return [`| \`${key}\` | ${shown === undefined ? '' : `\`${shown}\``} | ${node.description}${choices} |`];
}

function section(title: string, key: string, schema: z.ZodType): string {
  const rows = rowsOf(z.toJSONSchema(schema, { io: 'input' }), key);
  return [`## ${title}`, '', '| key | default | meaning |', '|---|---|---|', ...rows].join('\n');
}

const sections = [
  section(
    'The run',
    '',
    configSchema.omit({
      env: true,
      team: true,
      algorithm: true,
      batpal: true,
      groupDR: true,
      attacker: true,
      attack: true,
    }),
  ),
  section('The env', 'env', commonEnvSchema.extend(moduleEnvSchema.shape)),
  section('The team', 'team', teamSchema),
  section('The value learner', 'algorithm', valueSchema),
  section('MAPPO and IPPO', 'algorithm', policySchema),
  section('Adversary types', 'batpal', batpalSchema),
  section('GroupDR', 'groupDR', groupDrSchema),
  section('Attackers, in training and in attacks', 'attacker', attackerSchema),
  section('Attacks', 'attack', attackSchema),
];
const page = readFileSync(PAGE, 'utf8');
const current = `${[page.split(MARKER)[0] + MARKER, ...sections].join('\n\n')}\n`;
if (!process.argv.includes('--check')) writeFileSync(PAGE, current);
else if (page !== current) throw new Error(`${PAGE} is out of date. Run "npm run docs".`);
