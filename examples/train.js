// Trains a robust team from a script, and tests it in a city that it has never seen.
//   node examples/train.js [steps]
import { evaluate, train } from 'phalanx-marl';

const steps = Number(process.argv[2] ?? 60_000);
const { run } = await train({
  preset: 'hvac/qmix-contamination',
  config: {
    seed: 1,
    steps,
    algorithm: { uncertainty: { radius: 0.3 }, exploration: { steps: Math.ceil(steps / 4) } },
  },
  onProgress: ({ envSteps, return: teamReturn }) =>
    console.error(`step ${envSteps}: ${teamReturn.toFixed(0)}`),
  onNotice: console.error,
});

const { results } = await evaluate({
  team: run,
  against: ['nominal', 'new-york', 'rogue-stuck'],
  episodes: 20,
});
for (const { condition, score } of results) console.log(`${condition}: score ${score.toFixed(3)}`);
console.log(`The run is in ${run}`);
