/** The audits that a run folder keeps, for reports and exports. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { readStored, writeStored } from './stored-json.js';

export const AUDITS = 'audits';

const bounds = z.object({ low: z.number(), high: z.number() });
const figures = z.object({
  return: bounds.extend({ mean: z.number() }),
  score: z.number().optional(),
  scoreInterval: bounds.optional(),
  winRate: z.number().optional(),
});
const attack = figures.extend({
  attack: z.string(),
  knowledge: z.string(),
  victims: z.array(z.number()).optional(),
  envSteps: z.number(),
});

/** What reports and exports read of an `Audit`. */
const auditSchema = z.object({
  weightsSha256: z.string(),
  finished: z.string(),
  env: z.record(z.string(), z.unknown()),
  sample: z.boolean(),
  ensemble: z.number(),
  budget: z.union([z.string(), z.number()]),
  episodes: z.number(),
  seed: z.number(),
  nominal: figures,
  warnings: z.array(z.string()),
  threats: z.array(
    z.object({
      threat: z.string(),
      description: z.string(),
      worst: attack,
      attacks: z.array(attack),
      curve: z.array(z.object({ envSteps: z.number(), return: z.number(), score: z.number().optional() })),
      converged: z.boolean(),
      exact: z.boolean(),
      envSteps: z.number(),
      warnings: z.array(z.string()),
      leftOut: z.array(z.string()),
    }),
  ),
});
export type StoredAudit = z.output<typeof auditSchema>;

export function writeAudit(run: string, name: string, audit: object): void {
  writeStored(join(run, AUDITS, `${name}.json`), audit);
}

export function auditNames(run: string): string[] {
  const files = existsSync(join(run, AUDITS)) ? readdirSync(join(run, AUDITS)) : [];
  return files.filter((file) => file.endsWith('.json')).map((file) => file.replace(/\.json$/, ''));
}

export function readAudit(run: string, name: string): StoredAudit | undefined {
  return readStored(join(run, AUDITS, `${name}.json`), auditSchema);
}
