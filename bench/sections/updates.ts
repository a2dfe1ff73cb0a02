import { useBackend } from '../../dist/nn/backend.js';
import { writeCase } from '../case-file.js';
import type { Section, Spread, Table } from '../figures.js';
import { cachePath, peakMeter, useCores } from '../machine.js';
import { operationsOf } from '../operations.js';
import { pinned, startPeer, type Peer } from '../peer.js';
import { inTurns, timeCalls } from '../timing.js';
import { learnerFor, update, WORKLOADS, type Workload } from '../workloads.js';

/** How far a peer's first update is from ours, relatively. A peer that is too far refuses to run. */
type Differences = Record<'loss' | 'gradients' | 'step', number>;

/** The ways to write each update in PyTorch. The fastest of the eager ones is reported. */
const TORCH_FORMS: Record<Workload['kind'], string[]> = {
  gru: ['eager-library', 'eager-packed', 'compiled-loop'],
  lstm: ['eager-library', 'eager-loop', 'compiled-loop'],
  mappo: ['eager', 'compiled'],
};

async function startPeers({ kind }: Workload, path: string): Promise<Map<string, Peer<Differences>>> {
  const peers = new Map<string, Peer<Differences>>();
  for (const form of TORCH_FORMS[kind]) peers.set(form, await startPeer('torch_update.py', path, form));
  return peers.set('jax', await startPeer('jax_update.py', path));
}

function fastest(times: Record<string, Spread>, names: RegExp): Spread {
  const matching = Object.entries(times).filter(([name]) => names.test(name));
  return matching.map(([, time]) => time).sort((a, b) => a.median - b.median)[0];
}

export const updates: Section = async (options) => {
  useCores(1);
  await useBackend('native');
  const peak = peakMeter();
  const [race, agreement, limit]: Table[] = [[], [], []];
  for (const [name, create] of Object.entries(WORKLOADS)) {
    console.error(`  ${name}`);
    const workload = await create();
    const learner = await learnerFor(workload);
    const path = cachePath('case.safetensors');
    await writeCase(path, learner, workload);
    const peers = options.peers ? await startPeers(workload, path) : new Map<string, Peer<Differences>>();
    const ours = (): Promise<number> => timeCalls(() => update(learner, workload));
    await ours();
    const theirs = Object.fromEntries([...peers].map(([form, peer]) => [form, peer.turn]));
    const times = await inTurns<string>(options.turns, { ours, peak, ...theirs });
    peers.forEach((peer) => peer.stop());

    const gigaflop = operationsOf(learner, workload) / 1e9;
    const limitMilliseconds = (1000 * gigaflop) / times.peak.most;
    learner.state.dispose();
    limit.push({
      update: name,
      GFLOP: gigaflop,
      'peak, GFLOP/s': times.peak.most,
      'limit, ms': limitMilliseconds,
      'Phalanx, ms': times.ours,
      'over the limit': times.ours.median / limitMilliseconds,
    });
    if (!options.peers) continue;
    race.push({
      update: name,
      Phalanx: times.ours,
      [`${pinned('torch')}, eager`]: fastest(times, /^eager/),
      'torch.compile': fastest(times, /^compiled/),
      [pinned('jax')]: times.jax,
      'ours over the fastest peer': times.ours.median / fastest(times, /^(eager|compiled|jax)/).median,
    });
    const worst = (key: keyof Differences): number =>
      Math.max(...[...peers.values()].map(({ report }) => report[key]));
    agreement.push({ update: name, loss: worst('loss'), gradients: worst('gradients'), step: worst('step') });
  }
  return {
    'One update, in milliseconds': race,
    'The largest relative difference of any peer from Phalanx': agreement,
    'The limit': limit,
  };
};
