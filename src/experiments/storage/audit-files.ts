/** The audits that a run folder keeps, for reports and exports. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { storedResultSchema } from './evaluation-files.js';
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
  victims: z.array(z.number()).readonly().optional(),
  envSteps: z.number(),
});

/** What reports and exports read of the audit of one threat. */
export const storedThreatSchema = z.object({
  threat: z.string(),
  description: z.string(),
  /** The worst case as a result under a condition such as `audit:hijack`, which ranks teams as others do. */
  result: storedResultSchema,
  nominal: figures,
  worst: attack,
  byKnowledge: z.object({ observer: attack.optional() }),
  attacks: z.array(attack).readonly(),
  curve: z
    .array(z.object({ envSteps: z.number(), return: z.number(), score: z.number().optional() }))
    .readonly(),
  converged: z.boolean(),
  exact: z.boolean(),
  envSteps: z.number(),
  warnings: z.array(z.string()).readonly(),
  leftOut: z.array(z.string()).readonly(),
});
export type StoredThreat = z.output<typeof storedThreatSchema>;

const auditSchema = z.object({
  weightsSha256: z.string(),
  finished: z.string(),
  env: z.record(z.string(), z.unknown()),
  sample: z.boolean(),
  threats: z.array(storedThreatSchema),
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
