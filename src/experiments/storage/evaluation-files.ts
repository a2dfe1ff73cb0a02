import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { Recording } from './recording.js';
import { readStored, writeStored } from './stored-json.js';

const EVALUATIONS = 'evaluations';
const EPISODES = 'episodes';

const bounds = z.object({ low: z.number(), high: z.number() });

/** What reports and exports read of an `EvaluationResult`. */
export const storedResultSchema = z.object({
  condition: z.string(),
  seen: z.boolean(),
  privileged: z.boolean(),
  labels: z.record(z.string(), z.string()),
  episodes: z.number(),
  return: bounds.extend({ mean: z.number() }),
  returns: z.array(z.number()).readonly(),
  score: z.number().optional(),
  scoreInterval: bounds.optional(),
  winRate: z.number().optional(),
  returnByVictim: z.record(z.string(), z.number()).optional(),
  randomReturn: z.number().optional(),
  regret: z.number().optional(),
  detection: z.object({ rate: z.number(), normality: z.number() }).optional(),
});
export type StoredResult = z.output<typeof storedResultSchema>;

const evaluationSchema = z.object({
  weightsSha256: z.string(),
  finished: z.string(),
  env: z.record(z.string(), z.unknown()),
  sample: z.boolean(),
  results: z.array(storedResultSchema),
});
export type StoredEvaluation = z.output<typeof evaluationSchema>;

const episodesSchema = z.object({
  recordings: z.array(z.looseObject({ condition: z.string(), frames: z.array(z.unknown()).min(1) })),
});

export function writeEvaluation(folder: string, name: string, evaluation: object): void {
  writeStored(join(folder, EVALUATIONS, `${name}.json`), evaluation);
}

export function evaluationNames(folder: string): string[] {
  const files = existsSync(join(folder, EVALUATIONS)) ? readdirSync(join(folder, EVALUATIONS)) : [];
  return files.filter((file) => file.endsWith('.json')).map((file) => file.replace(/\.json$/, ''));
}

export function readEvaluation(folder: string, name: string): StoredEvaluation | undefined {
  return readStored(join(folder, EVALUATIONS, `${name}.json`), evaluationSchema);
}

/** `name` is that of the evaluation in which they were played. */
export function writeRecordings(folder: string, name: string, recordings: readonly Recording[]): void {
  writeStored(join(folder, EPISODES, `${name}.json`), { recordings });
}

export function readRecordings(folder: string, name: string): Recording[] {
  const stored = readStored(join(folder, EPISODES, `${name}.json`), episodesSchema);
  return (stored?.recordings ?? []) as unknown as Recording[];
}
