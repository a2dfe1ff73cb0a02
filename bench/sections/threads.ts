import { checksum } from '../../dist/experiments/storage/safetensors.js';
import { useBackend } from '../../dist/nn/backend.js';
import type { Section, Table } from '../figures.js';
import { useCores } from '../machine.js';
import { inTurns, timeCalls } from '../timing.js';
import { learnerFor, update, WORKLOADS, type Workload } from '../workloads.js';

async function weightsAfterTraining(workload: Workload, threads: number): Promise<string> {
  await useBackend('native', { threads });
  const learner = await learnerFor(workload);
  for (let i = 0; i < 5; i++) await update(learner, workload);
  const hash = checksum(learner.state.arrays());
  learner.state.dispose();
  return hash;
}

export const threads: Section = async ({ turns }) => {
  useCores(2);
  await useBackend('native');
  const table: Table = [];
  for (const [name, create] of Object.entries(WORKLOADS)) {
    const workload = await create();
    const isSame = (await weightsAfterTraining(workload, 1)) === (await weightsAfterTraining(workload, 2));
    const learner = await learnerFor(workload);
    const withThreads = (count: number) => async (): Promise<number> => {
      await useBackend('native', { threads: count });
      return timeCalls(() => update(learner, workload));
    };
    const { one, two } = await inTurns(turns, { one: withThreads(1), two: withThreads(2) });
    learner.state.dispose();
    table.push({
      update: name,
      'one thread, ms': one,
      'two threads, ms': two,
      gain: one.median / two.median,
      'same weights': isSame ? 'yes' : 'no',
    });
  }
  return { Threads: table };
};
