import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Env, EnvFactory, EnvSpec, Params, Step, View } from '../../src/envs/env.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import { RUNNING, TERMINATED, TRUNCATED } from '../../src/envs/pool.js';
import type { EnvPool, EpisodeStart, Frame } from '../../src/envs/pool.js';
import { randomAction } from '../../src/envs/script.js';
import { layoutOf, resolveParams } from '../../src/envs/spec.js';
import { InputError } from '../../src/errors.js';
import { Random } from '../../src/random.js';
import { connect } from '../../src/servers/remote-pool.js';
import { serve, type EnvServer } from '../../src/servers/server.js';

const padded = (values: ArrayLike<number>, size: number): number[] =>
  Array.from({ length: size }, (_, i) => Math.fround(values[i] ?? 0));

/** What a pool must show for one episode, worked out from a bare env without any pool's help. */
function expectedRow(spec: EnvSpec, view: View & Partial<Step>, steps: number): ReturnType<typeof rowOf> {
  const layout = layoutOf(spec);
  const observations = view.observations.flatMap((own) => padded(own, layout.observationSize));
  const masks = spec.agents.flatMap(({ actionCount }, agent) => {
    const mask = Array.from(view.masks?.[agent] ?? new Array<number>(actionCount).fill(1));
    return padded(mask.some(Boolean) ? mask : [1], layout.actionCount);
  });
  const timeUp = view.status === 'truncated' || steps === spec.stepLimit;
  const status = view.status === 'terminated' ? TERMINATED : timeUp ? TRUNCATED : RUNNING;
  return {
    observations,
    state: view.state ? padded(view.state, layout.stateSize) : observations,
    masks: layout.masked ? masks : undefined,
    reward: view.reward ?? 0,
    status,
    figures: status === RUNNING ? undefined : { ...view.figures },
  };
}

function rowOf(frame: Frame, episode: number) {
  const slice = (array: Float32Array | Uint8Array): number[] => {
    const size = array.length / frame.episodes;
    return Array.from(array.subarray(episode * size, (episode + 1) * size));
  };
  return {
    observations: slice(frame.observations),
    state: slice(frame.states),
    masks: frame.masks && slice(frame.masks),
    reward: frame.rewards[episode],
    status: frame.status[episode],
    figures: frame.figures[episode],
  };
}

/** Bare envs in mid-episode, with the rows that a pool must show for them. */
interface Twins {
  readonly envs: readonly Env[];
  readonly params: Params[];
  readonly rows: ReturnType<typeof rowOf>[];
  steps: number;
}

interface PlayOptions {
  readonly maxSteps?: number;
  /** It is made at step 2 of odd episodes. */
  readonly change?: Params;
}

/** Plays the pool beside bare envs, and compares them bit for bit. */
export async function playBeside(
  pool: EnvPool,
  createEnv: EnvFactory,
  starts: readonly EpisodeStart[],
  options: PlayOptions = {},
): Promise<Twins> {
  const { spec } = pool;
  const envs = starts.map(() => createEnv());
  const params = starts.map((start) => resolveParams(spec, start.params));
  const rows = starts.map(({ seed }, episode) =>
    expectedRow(spec, envs[episode].reset(seed, params[episode]), 0),
  );
  return playOn(pool, await pool.reset(starts), { envs, params, rows, steps: 0 }, options);
}

async function playOn(
  pool: EnvPool,
  frame: Frame,
  twins: Twins,
  { maxSteps = Infinity, change }: PlayOptions = {},
): Promise<Twins> {
  const { spec } = pool;
  const { envs, params, rows } = twins;
  const { agents, actionCount } = layoutOf(spec);
  const random = new Random(5, 'conformance');
  for (;;) {
    expect(envs.map((_, episode) => rowOf(frame, episode))).toEqual(rows);
    if (twins.steps >= maxSteps || !frame.status.includes(RUNNING)) return twins;
    const steps = ++twins.steps;
    // The entries of episodes that have ended stay illegal, to show that they are ignored.
    const actions = new Int32Array(envs.length * agents).fill(-1);
    const changes = envs.map((_, episode) => (steps === 2 && episode % 2 === 1 ? change : undefined));
    for (const [episode, env] of envs.entries()) {
      if (rows[episode].status !== RUNNING) continue;
      const own = actions.subarray(episode * agents, (episode + 1) * agents);
      for (let agent = 0; agent < agents; agent++) {
        own[agent] = randomAction(random, actionCount, frame.masks, (episode * agents + agent) * actionCount);
      }
      const changed = changes[episode] && { ...params[episode], ...changes[episode] };
      params[episode] = changed ?? params[episode];
      rows[episode] = expectedRow(spec, env.step(own, changed), steps);
    }
    frame = await pool.step(actions, changes);
  }
}

export const startsOf = (...seeds: number[]): EpisodeStart[] => seeds.map((seed) => ({ seed }));

/** Declares the tests that every pool must pass, for the in-process pool and for one and two servers. */
export function describeConformance(name: string, createEnv: EnvFactory): void {
  describe.each([
    ['in-process', 0],
    ['behind one server', 1],
    ['behind two servers', 2],
  ])(`${name} %s`, (_place, serverCount) => {
    let servers: EnvServer[];
    let pool: EnvPool;
    const { spec } = createEnv();
    const parameters = Object.entries(spec.parameters ?? {});
    const shifted = (chosen: typeof parameters): Params =>
      Object.fromEntries(
        chosen.map(([key, range]) => [key, range.default + (range.max - range.default) / 8]),
      );

    beforeAll(async () => {
      servers = await Promise.all(Array.from({ length: serverCount }, () => serve(createEnv, { port: 0 })));
      pool = serverCount === 0 ? new LocalPool(createEnv) : await connect(servers.map(({ url }) => url));
    });
    afterAll(async () => {
      await pool.close();
      await Promise.all(servers.map((server) => server.close()));
    });

    it("has the env's spec", () => {
      expect(pool.spec).toEqual(spec);
    });

    it('plays whole episodes as bare envs do, and keeps their last steps', async () => {
      await playBeside(pool, createEnv, startsOf(0, 1, 2, 77, 2 ** 32 - 1));
    });

    it('drops the episodes in play at a reset, whatever their number', async () => {
      for (const seeds of [[1, 2, 3], [3], [], [4, 3, 2, 1, 1, 9]]) {
        await playBeside(pool, createEnv, startsOf(...seeds), { maxSteps: 3 });
      }
    });

    it('gives each episode its own parameters, and changes dynamic ones in mid-episode', async () => {
      const starts = [{ seed: 1, params: shifted(parameters) }, ...startsOf(1, 2, 3)];
      const change = shifted(parameters.filter(([, range]) => range.dynamic));
      await playBeside(pool, createEnv, starts, { maxSteps: 6, change });
    });

    it('has snapshots exactly when the env has, and plays copies as bare envs do', async () => {
      const offered = 'snapshot' in createEnv();
      expect([pool.snapshot, pool.restore].map(Boolean)).toEqual([offered, offered]);
      if (!pool.snapshot || !pool.restore) return;
      const starts = [{ seed: 1, params: shifted(parameters) }, ...startsOf(2, 3, 4)];
      const change = shifted(parameters.filter(([, range]) => range.dynamic));
      const originals = await playBeside(pool, createEnv, starts, { maxSteps: 2, change });
      const slots = [3, 0, 2, 1].filter((slot) => originals.rows[slot].status === RUNNING);
      expect(slots.length).toBeGreaterThan(1);
      const taken = await pool.snapshot(slots);
      const snapshots = slots.map((slot) => ({
        bytes: originals.envs[slot].snapshot!(),
        step: 2,
        params: originals.params[slot],
      }));
      expect(taken).toEqual(snapshots);

      const copies = [1, 0, 0, 1, 0].map((source, seed) => ({ snapshot: snapshots[source], seed }));
      const envs = copies.map(() => createEnv());
      const params = copies.map(({ snapshot }) => snapshot.params);
      const rows = copies.map(({ snapshot, seed }, copy) =>
        expectedRow(spec, envs[copy].restore!(snapshot.bytes, seed, params[copy]), 2),
      );
      await playOn(pool, await pool.restore(copies), { envs, params, rows, steps: 2 });
      await expect(pool.snapshot([0])).rejects.toThrow('There is no running episode in slot 0');
    });

    it('refuses an unknown parameter as a mistake in the input', async () => {
      const params = { noSuchParameter: 1 };
      await expect(pool.reset([{ seed: 1, params }])).rejects.toThrow(InputError);
      await pool.reset(startsOf(1));
      await expect(pool.step(new Int32Array(spec.agents.length), [params])).rejects.toThrow(InputError);
    });

    it('refuses an illegal action, and works again after a reset', async () => {
      await pool.reset(startsOf(1, 2));
      const actions = new Int32Array(2 * spec.agents.length).fill(layoutOf(spec).actionCount);
      await expect(pool.step(actions)).rejects.toThrow(
        /step 1 of the episode with seed 1: .* not legal for agent 0/,
      );
      await playBeside(pool, createEnv, startsOf(1, 2), { maxSteps: 2 });
    });
  });
}
