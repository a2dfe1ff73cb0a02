/** What earlier versions stored must open, whole, and go on as it would have. scripts/store-runs.ts wrote the fixtures. */
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import { evaluate, loadTeam, resume, type Progress } from '../../src/api/index.js';
import { attackerFiles } from '../../src/experiments/storage/attacker-files.js';
import { FORMAT_VERSION } from '../../src/experiments/storage/format-version.js';
import { readCheckpoint } from '../../src/experiments/storage/run-folder.js';
import { readStudy } from '../../src/experiments/study/read-study.js';
import { prepareSweep } from '../../src/experiments/sweep/run-sweep.js';
import { readSweepFile } from '../../src/experiments/sweep/sweep-file.js';
import { readTeam, weightsSha256 } from '../../src/experiments/storage/team-file.js';
import { scratchFolder } from '../support/cli.js';

const FIXTURES = join(import.meta.dirname, 'fixtures');
const formats = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'));

/** Another instruction set rounds differently. */
function roughly(value: unknown): unknown {
  if (typeof value === 'number') return expect.closeTo(value, 3 - Math.log10(Math.max(Math.abs(value), 1)));
  if (Array.isArray(value)) return value.map(roughly);
  return Object.fromEntries(Object.entries(value as object).map(([key, each]) => [key, roughly(each)]));
}

it('there are fixtures of every format so far', () => {
  expect(new Set(formats)).toEqual(
    new Set(Array.from({ length: FORMAT_VERSION }, (_, i) => `format-${i + 1}`)),
  );
});

describe.each(formats)('%s', (format) => {
  const expected = JSON.parse(readFileSync(join(FIXTURES, format, 'expected.json'), 'utf8'));
  const folder = scratchFolder();
  const at = (name: string) => (name === 'nominal' ? name : join(folder, name));
  beforeAll(() => cpSync(join(FIXTURES, format), folder, { recursive: true }));

  it.each(Object.keys(expected))(
    '%s plays as it did, and resumes to the round that came next',
    async (name) => {
      const { request, returns, nextRound, weightsSha256: weights } = expected[name];
      const isAttack = request.team !== name;
      expect(weightsSha256(readTeam(isAttack ? attackerFiles(at(name))[0] : at(name)))).toBe(weights);

      const against = request.against.map(at);
      const config = { attack: { steps: 40 } };
      const { results } = await evaluate({ ...request, team: at(request.team), against, config });
      expect(results[0].returns).toEqual(roughly(returns));

      const run = at(`${name}-resumed`);
      cpSync(join(FIXTURES, format, name), run, { recursive: true });
      const stored = Object.keys(readCheckpoint(run)!.arrays);
      const rounds: Progress[] = [];
      const { envSteps } = await resume({
        run,
        config: isAttack ? { attack: { team: at(request.team) } } : {},
        onProgress: (round) => rounds.push({ ...round, seconds: 0 }),
      });
      expect(rounds[0]).toMatchObject(roughly(nextRound) as object);
      expect(envSteps).toBeGreaterThanOrEqual(nextRound.steps);
      expect(Object.keys(readCheckpoint(run)!.arrays)).toEqual(expect.arrayContaining(stored));
    },
  );

  it('a team file alone can be deployed', async () => {
    const team = await loadTeam(join(at('batpal'), 'team.safetensors'));
    expect(team.act(team.spec.agents.map((agent) => new Array(agent.observationSize).fill(0)))).toHaveLength(
      2,
    );
    team.dispose();
  });

  it('the evaluations and recordings of a run are reported', () => {
    const { teams, notes } = readStudy(join(FIXTURES, format, 'qmix-batpal'));
    expect(notes).toEqual([expect.stringContaining('is unfinished')]);
    expect(teams[0].runs[0].results[0].returns).toEqual(expected['qmix-batpal'].returns);
    expect(teams[0].recordings()[0].frames[0].beliefs).toHaveLength(2 * (2 + 2));
  });

  it('a finished sweep has nothing left to do, and gives the results that it exported', async () => {
    const sweep = await prepareSweep(readSweepFile(at('sweep.yaml')), at('sweep'));
    expect(sweep.pending()).toEqual([]);
    const { teams, notes } = readStudy(at('sweep'));
    const exported = parse<Record<string, string>>(readFileSync(at('sweep/exports/results.csv')), {
      columns: true,
    });
    expect(notes).toEqual([expect.stringContaining('picked on a seed that is also reported')]);
    expect(teams.flatMap(({ runs }) => runs[0].results.map((result) => result.return.mean))).toEqual(
      exported.map((row) => Number(row.return)),
    );
  });
});
