/** `phalanx-marl/env`: write and serve an env, without loading TensorFlow.js. */
export type { Env, EnvSpec, Params, Step, View } from '../envs/env.js';
export { Random } from '../random.js';
export { serve, type EnvServer, type ServeOptions } from '../servers/server.js';
