import { useBackend } from '../../nn/backend.js';
import type { Config } from '../config/config.js';
import type { Hooks } from './open-pool.js';

/** Selects the config's backend, passes on any warning, and gives the backend's name. */
export async function prepareBackend(
  { backend, threads }: Pick<Config, 'backend' | 'threads'>,
  hooks: Hooks,
): Promise<string> {
  const { name, warning } = await useBackend(backend, { threads });
  if (warning) hooks.onNotice?.(warning);
  return name;
}
