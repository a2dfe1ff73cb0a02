import { InputError } from '../errors.js';
import { tf } from './tf.js';

export type BackendName = 'native' | 'tensorflow' | 'cpu';
export type BackendChoice = 'auto' | BackendName;

export interface Backend {
  readonly name: BackendName;
  readonly instructionSet?: string;
  readonly warning?: string;
}

export async function useBackend(
  choice: BackendChoice,
  options: { threads?: number } = {},
): Promise<Backend> {
  void options;
  if (choice !== 'auto' && choice !== 'cpu') throw new InputError(`The ${choice} backend is not available.`);
  await tf.setBackend('cpu');
  return { name: 'cpu' };
}
