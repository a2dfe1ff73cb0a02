import { RUNNING, type EnvPool, type Frame } from '../envs/pool.js';
import { randomAction } from '../envs/script.js';
import { layoutOf } from '../envs/spec.js';
import { deriveSeed, Random } from '../random.js';

/** The step at which the snapshot is taken, and how far its copies are followed. */
const BEFORE = 3;
const AFTER = 50;

const viewOf = ({ observations, states, masks }: Frame): string => [observations, states, masks].join(';');

/** Plays one episode on at random, with the same draws each time, and gives what each step showed. */
async function playOn(pool: EnvPool, start: Frame, steps: number): Promise<{ seen: string[]; frame: Frame }> {
  const { agents, actionCount } = layoutOf(pool.spec);
  const random = new Random(0, 'check');
  const seen: string[] = [];
  let frame = start;
  while (seen.length < steps && frame.status[0] === RUNNING) {
    const { masks } = frame;
    frame = await pool.step(
      Int32Array.from({ length: agents }, (_, agent) =>
        randomAction(random, actionCount, masks, agent * actionCount),
      ),
    );
    seen.push(`${frame.rewards[0]};${frame.status[0]};${viewOf(frame)}`);
  }
  return { seen, frame };
}

/** What is wrong with an env's snapshots, if anything is. A planner that trusts faulty ones gives a wrong worst case. */
export async function snapshotFault(pool: EnvPool, seed: number): Promise<string | undefined> {
  const begin = (steps: number): ReturnType<typeof playOn> =>
    pool.reset([{ seed }]).then((frame) => playOn(pool, frame, steps));
  const lead = Math.min(BEFORE, (await begin(BEFORE + 1)).seen.length - 1);
  const undisturbed = (await playOn(pool, (await begin(lead)).frame, AFTER)).seen.join();

  const { frame } = await begin(lead);
  const view = viewOf(frame);
  const snapshot = (await pool.snapshot?.([0]))?.[0];
  if (snapshot === undefined) throw new Error('The server went away in mid-episode.');
  if ((await playOn(pool, frame, AFTER)).seen.join() !== undisturbed)
    return 'Taking a snapshot changed the episode.';

  const futures: string[] = [];
  for (const draw of [0, 0, 1, 2]) {
    const copy = (await pool.restore?.([{ snapshot, seed: deriveSeed(seed, 'copy', draw) }])) as Frame;
    if (viewOf(copy) !== view) return 'A copy did not begin with the view that the snapshot was taken at.';
    futures.push((await playOn(pool, copy, AFTER)).seen.join());
  }
  if (futures[0] !== futures[1]) return 'Two copies with the same seed went different ways.';
  const unanimous = futures.every((future) => future === futures[0]);
  if (futures.every((future) => future === undisturbed)) return undefined;
  if (unanimous && pool.spec.deterministic)
    return 'The copies did not go on as the episode did, so the snapshot misses some state.';
  return pool.spec.deterministic
    ? 'The env is declared deterministic, but copies with other seeds went different ways.'
    : undefined;
}
