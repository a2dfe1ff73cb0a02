/** An env whose steps hold up its whole process, heartbeat and all, for `seconds`. */
export default function createEnv({ seconds }) {
  return {
    spec: { name: 'slow', version: 1, agents: [{ observationSize: 1, actionCount: 2 }], stepLimit: 5 },
    reset: () => ({ observations: [[0]] }),
    step() {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, seconds * 1000);
      return { observations: [[1]], reward: 3, status: 'running' };
    },
  };
}
