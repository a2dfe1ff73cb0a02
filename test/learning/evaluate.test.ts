import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { serve } from '../../src/api/env.js';
import { evaluate, train } from '../../src/api/index.js';
import { openTeam } from '../../src/experiments/setup/loaded-team.js';
import { SIMULATORS } from '../../src/experiments/config/simulators.js';
import { planConditions } from '../../src/experiments/evaluation/planned-conditions.js';
import { scratchFolder } from '../support/cli.js';
import { machineGame } from '../support/probes.js';

const folder = scratchFolder();

describe('a team trained in Tucson against a stuck zone', async () => {
  const { run: team } = await train({
    preset: 'hvac/qmix',
    config: { steps: 1, episodesPerRound: 1, against: ['rogue-stuck'] },
    out: join(folder, 'hvac'),
  });
  const seen = async (against: string[], env = {}) => {
    const { results } = await evaluate({ team, against, config: { env, attack: { steps: 1 } }, episodes: 1 });
    return Object.fromEntries(results.map((result) => [result.condition, result.seen]));
  };

  it('has seen only that', async () => {
    expect(
      await seen([
        'nominal',
        'tucson',
        'rogue-stuck',
        'tampa',
        'held-out-season',
        'rogue-stuck+rogue-random',
      ]),
    ).toEqual({
      nominal: true,
      tucson: true,
      'rogue-stuck': true,
      tampa: false,
      'held-out-season': false,
      'rogue-stuck+rogue-random': false,
    });
    expect(await seen(['nominal'], { days: [10, 20] })).toEqual({ nominal: true });
    expect(await seen(['nominal'], { days: [10, 200] })).toEqual({ nominal: false });
    expect(await seen(['nominal'], { city: 'seattle' })).toEqual({ nominal: false });
  });

  it('meets all the rest in the suite unseen', async () => {
    const conditions = Object.keys(await seen(['unseen']));
    expect(conditions).toEqual(
      expect.arrayContaining([
        'new-york',
        'held-out-season',
        'observation-noise',
        'rogue-worst',
        'pgd',
        'pa-ad',
      ]),
    );
    expect(conditions.filter((name) => name === 'tucson' || name === 'rogue-stuck')).toEqual([]);
  });

  it('keeps its results in the run folder', async () => {
    const { results } = await evaluate({ team, seed: 77, episodes: 2 });
    const kept = readdirSync(join(team, 'evaluations')).map((name) =>
      JSON.parse(readFileSync(join(team, 'evaluations', name), 'utf8')),
    );
    expect(kept.find(({ seed }) => seed === 77)).toMatchObject({ formatVersion: 1, results });
  });
});

describe('conditions', () => {
  const pi = async (against: string[], env = {}) =>
    (await evaluate({ team: 'scripted:pi', against, config: { env }, episodes: 6 })).results;

  it('combine, and say what weather they had', async () => {
    const [both] = await pi(['new-york+held-out-season']);
    expect(both.labels).toEqual({ city: 'new-york', weather: 'generated', days: '200-364' });
    expect(both.returns).toEqual((await pi(['nominal'], { city: 'new-york', days: [200, 364] }))[0].returns);
    expect((await pi(['climates+rogue-stuck'])).map(({ condition }) => condition)).toContain(
      'tampa+rogue-stuck',
    );
  });

  it('change nothing at strength 0, and hurt more as it grows', async () => {
    for (const [name, mild, harsh] of [
      ['observation-noise', 0.05, 0.5],
      ['rogue-delayed', 1, 5],
      ['rogue-intermittent', 0.1, 0.9],
    ]) {
      const [nominal, none, ...rest] = await pi([
        'nominal',
        `${name}:0`,
        `${name}:${mild}`,
        `${name}:${harsh}`,
      ]);
      expect(none.returns).toEqual(nominal.returns);
      expect(rest[0].return.mean).toBeLessThan(nominal.return.mean);
      expect(rest[1].return.mean).toBeLessThan(rest[0].return.mean);
    }
  });

  it("set an env's parameters", async () => {
    const { results } = await evaluate({
      team: 'scripted:closest',
      against: ['nominal', 'enemyDamage=2'],
      episodes: 4,
    });
    expect(results).toMatchObject([{ winRate: 1, privileged: true }, { winRate: 0 }]);
  });

  it.each([
    ['rogue-stuk', /Did you mean "rogue-stuck"/],
    ['rogue-intermittent:2', /share from 0 to 1/],
    ['rogue-stuck:2', /takes nothing/],
    ['observation-noise@1', /takes no @agent/],
    ['wind=3', /Unknown hvac parameter "wind"/],
    ['missing.js', /does not exist/],
  ])('refuse %s', async (name, message) => {
    await expect(pi([name])).rejects.toThrow(message);
  });
});

describe.each(Object.keys(SIMULATORS))('%s', (name) => {
  const eager = { batchSize: 2, replay: { warmup: 0, window: 8 } };
  it.each([
    ...['iql', 'vdn', 'qmix', 'qtran'].map((mixer) => [mixer, { mixer, ...eager }] as const),
    ...['mappo', 'ippo'].map((name) => [name, { name, epochs: 1 }] as const),
  ])('trains %s, which then plays with every rogue', async (learner, algorithm) => {
    const config = {
      steps: 1,
      episodesPerRound: 2,
      env: { name },
      team: { network: { layers: [8] } },
      algorithm,
    };
    const { run, updates } = await train({ config, out: join(folder, `${name}-${learner}`) });
    const { results } = await evaluate({ team: run, against: ['rogues'], episodes: 2 });
    expect(updates).toBeGreaterThan(0);
    expect(results.map((result) => Number.isFinite(result.return.mean))).toEqual([
      true,
      true,
      true,
      true,
      true,
    ]);
  });
});

it("a built-in env's shifts are not among the unseen conditions of a server that runs something else", async () => {
  const server = await serve(machineGame, { port: 0 });
  onTestFinished(() => server.close());
  const config = { steps: 1, episodesPerRound: 1, env: { url: server.url } };
  const { run } = await train({ preset: 'spread/mappo', config, out: join(folder, 'elsewhere') });
  const player = await openTeam(run, {}, {});
  const names = (await planConditions(player, ['unseen'])).map(({ condition }) => condition.name);
  expect(names).toContain('rogue-stuck');
  expect(names).not.toContain('wind');
});
