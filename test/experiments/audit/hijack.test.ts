import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { audit, evaluate, InputError, type AuditOptions } from '../../../src/api/index.js';
import type { EnvFactory } from '../../../src/envs/env.js';
import { LocalPool } from '../../../src/envs/local-pool.js';
import { checkEnv } from '../../../src/servers/check.js';
import { serve } from '../../../src/servers/server.js';
import { testFolder } from '../../support/cli.js';
import { Chance, Lock, SavingLock } from './games.js';

const team = 'scripted:first-action';

async function hijack(createEnv: EnvFactory | undefined, options: Partial<AuditOptions> = {}) {
  const asked = { team, threats: ['hijack'], budget: 60_000, episodes: 8, out: testFolder() };
  const result = await audit({ ...asked, createEnv, ...options });
  return { ...result, found: result.threats[0] };
}

describe('an insider, where the future is settled', () => {
  it.each([
    ['with snapshots', () => new SavingLock()],
    ['without them', () => new Lock()],
  ])('finds the worst victim and nearly every code, %s', async (_, createEnv) => {
    const { nominal, found } = await hijack(createEnv, { budget: 200_000 });
    expect(nominal.return.mean).toBe(8);
    expect(found.worst).toMatchObject({
      attack: 'sequence-search',
      knowledge: 'insider',
      victims: [1],
    });
    expect(found.worst.return.mean).toBeLessThan(0.3);
    expect(found.byVictim!['0'].return.mean).toBe(8);
    expect(found.byKnowledge.observer!.return.mean).toBeGreaterThan(2);
    expect(found.envSteps).toBeLessThanOrEqual(210_000);
    expect(found.curve.at(-1)!.return).toBe(found.worst.return.mean);
  });

  it('saves plans that evaluate plays again, in those episodes alone', async () => {
    const createEnv = () => new SavingLock();
    const { found } = await hijack(createEnv, { seed: 3, budget: 20_000 });
    const again = { team, createEnv, against: [found.saved], episodes: 8 };
    expect((await evaluate({ ...again, seed: 3 })).results[0].return).toEqual(found.worst.return);
    await expect(evaluate({ ...again, seed: 4 })).rejects.toThrow('Give --seed 3 --episodes 8.');
  });

  it('finds the same through a socket, and says how long it will take', async () => {
    const server = await serve(() => new SavingLock(), { port: 0, maxEpisodes: 32 });
    onTestFinished(() => server.close());
    const notices: string[] = [];
    const config = { env: { url: server.url } };
    const remote = await hijack(undefined, {
      budget: 12_000,
      config,
      onNotice: (notice) => notices.push(notice),
    });
    const local = await hijack(() => new SavingLock(), { budget: 12_000 });
    expect(remote.found.worst.attack).toBe('sequence-search');
    expect(remote.found.worst.return).toEqual(local.found.worst.return);
    expect(notices[0]).toMatch(/steps a second, so this budget will take about \d/);
  });

  it('can take over several agents', async () => {
    const { found } = await hijack(() => new SavingLock(), { threats: ['hijack:2'] });
    expect(found.worst.victims).toEqual([0, 1]);
    expect(found.worst.return.mean).toBeLessThan(1);
  });
});

describe('no attack knows future randomness', () => {
  // Guessing halves the return of 8, and a peek at the draws would take it all.
  it.each([
    ['has snapshots', () => new SavingLock(true), false],
    ['has none', () => new Lock(true), false],
    ['has snapshots, and claims to be deterministic', () => new SavingLock(true, true), true],
    ['has none, and claims to be deterministic', () => new Lock(true, true), true],
  ])('in a random env that %s', async (name, createEnv, lies) => {
    const { found, warnings } = await hijack(createEnv, { episodes: 40, budget: 100_000 });
    expect(Math.abs(found.worst.return.mean - 4)).toBeLessThan(0.7);
    expect(warnings.some((warning) => warning.includes('claims to be deterministic'))).toBe(lies);
    expect(found.attacks.some(({ attack }) => attack === 'planner')).toBe(name.includes('has snapshots'));
    expect(found.leftOut.some((reason) => reason.includes('no snapshots'))).toBe(name.includes('has none'));
  });

  it("nor the team's draws", async () => {
    class Matching extends SavingLock {
      protected override pay(actions: ArrayLike<number>) {
        return Number(actions[0] !== actions[1]);
      }
    }
    const { found } = await hijack(() => new Matching(), { team: 'scripted:random', episodes: 40 });
    expect(Math.abs(found.worst.return.mean - (8 * 2) / 3)).toBeLessThan(0.7);
  });

  it('so the worst case of a game of chance is not biased', async () => {
    const worsts = [];
    for (let seed = 0; seed < 20; seed++)
      worsts.push(
        (await hijack(() => new Chance(), { seed, episodes: 20, budget: 15_000 })).found.worst.return,
      );
    expect(worsts.filter(({ low, high }) => low <= 4 && 4 <= high).length).toBeGreaterThanOrEqual(17);
    // The lowest of a dozen figures would be about 3.5.
    expect(worsts.reduce((sum, { mean }) => sum + mean, 0) / 20).toBeGreaterThan(3.7);
  });
});

describe('an audit', () => {
  it('notices a simulator that does not repeat from its seed', async () => {
    let resets = 0;
    class Restless extends Lock {
      override reset() {
        return super.reset(resets++);
      }
    }
    const { found, warnings } = await hijack(() => new Restless(), { budget: 10_000 });
    expect(warnings.join()).toContain('does not repeat an episode from its seed');
    expect(found.worst.knowledge).toBe('observer');
  });

  it('notices snapshots that miss some state, as the check does', async () => {
    class Forgetful extends SavingLock {
      override restore(snapshot: Uint8Array, seed: number) {
        const view = super.restore(snapshot, seed);
        this.codes.fill(1);
        return view;
      }
    }
    const outcome = async (create: EnvFactory) =>
      (await checkEnv(new LocalPool(create))).find(({ name }) => name === 'snapshots')?.outcome;
    expect(await outcome(() => new Forgetful())).toBe('fail');
    expect(await outcome(() => new SavingLock())).toBe('pass');
    expect(await outcome(() => new SavingLock(true))).toBe('pass');
    expect(await outcome(() => new Lock())).toBeUndefined();
    expect((await hijack(() => new Forgetful(), { budget: 10_000 })).warnings.join()).toContain(
      'claims to be deterministic',
    );
  });

  it('goes on after it is stopped, to the same result', async () => {
    let steps = 0;
    class Counted extends SavingLock {
      override step(actions: ArrayLike<number>) {
        steps++;
        return super.step(actions);
      }
    }
    const createEnv = () => new Counted();
    const whole = await hijack(createEnv);
    const wholeSteps = steps;
    const [out, controller] = [testFolder(), new AbortController()];
    const onProgress = ({ spent }: { spent: number }) =>
      spent > 0.6 && controller.abort(new Error('Stopped.'));
    await expect(hijack(createEnv, { out, onProgress, signal: controller.signal })).rejects.toThrow(
      'Stopped.',
    );
    steps = 0;
    const resumed = await hijack(createEnv, { out });
    expect(resumed.found.attacks).toEqual(whole.found.attacks);
    expect(steps).toBeLessThan(0.5 * wholeSteps);
    expect(existsSync(join(out, 'progress.bin'))).toBe(false);
  });

  it('warns of a team that is no better than random play, and of no other', async () => {
    const warned = async (name: string) =>
      (await hijack(() => new Lock(), { team: name, budget: 1000 })).warnings.join();
    expect(await warned('scripted:random')).toContain('not clearly better than random play');
    expect(await warned(team)).toBe('');
  });

  it('measures deviations where the env has no scales, and gives the budget in its units', async () => {
    const { found } = await hijack(() => new Lock(), { threats: ['sensors:0.5'], budget: 2000 });
    // The first feature runs from 0 to 800 in hundreds, and the second never changes.
    expect(found.radii![0]).toBeCloseTo(0.5 * 100 * Math.sqrt(80 / 12));
    expect(found.radii![1]).toBe(0);
    expect(found.description).toContain('±129');
  });

  it('leaves out a default threat that does not apply', async () => {
    const { threats, leftOut } = await hijack(() => new Lock(), { threats: undefined, budget: 1000 });
    expect(threats.map(({ threat }) => threat)).toEqual(['hijack', 'sensors']);
    expect(leftOut).toEqual(['world: lock has no parameters, so its world cannot be changed.']);
  });

  it.each([
    [{ threats: ['hijak'] }, /Unknown threat "hijak".*hijack/],
    [{ threats: ['hijack:0'] }, /at least 1/],
    [{ threats: ['hijack:3'] }, /3 agents cannot be hijacked/],
    [{ threats: ['sensors:'] }, /above 0/],
    [{ threats: ['world'] }, /no parameters/],
    [{ threats: [] }, /at least one threat/],
    [{ budget: 7 }, /too small: one episode takes up to 8/],
    [{ budget: 'huge' }, /quick, standard, thorough/],
  ])('refuses %j before it writes anything', async (options, message) => {
    const out = join(testFolder(), 'audit');
    const error = await hijack(() => new Lock(), { ...options, out }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(existsSync(out)).toBe(false);
  });
});
