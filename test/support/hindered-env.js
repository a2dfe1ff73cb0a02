/** The example env, which a test can hold up or break by making a file, with no change to its episodes. */
import { existsSync, writeFileSync } from 'node:fs';
import createEnv from '../../examples/own-env.js';

const FREE_STEPS = 600;
const PAUSE_MS = 15;
let steps = 0;

export default ({ hold = '', fail = '' }) => {
  const env = createEnv({});
  return {
    ...env,
    step(actions) {
      if (fail && existsSync(fail)) throw new Error('The simulator is out of order.');
      if (++steps > FREE_STEPS && existsSync(hold)) {
        writeFileSync(`${hold}.${process.pid}`, '');
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
      }
      return env.step(actions);
    },
  };
};
