import { InputError, messageOf, suggest } from '../errors.js';
import { registerNative } from './native/register.js';
import { registerTensorflow, TENSORFLOW_PACKAGE } from './tensorflow-backend.js';
import { tf } from './tf.js';

export type BackendName = 'native' | 'tensorflow' | 'cpu';
export type BackendChoice = 'auto' | BackendName;

export interface BackendOptions {
  /** For the native kernels, default 1. Results are the same for any number. */
  readonly threads?: number;
  /** For the native kernels: `avx512`, `avx2` or `baseline`. The default is the best that this processor has. */
  readonly instructionSet?: string;
}

export interface Backend {
  readonly name: BackendName;
  readonly instructionSet?: string;
  /** For the user, when `auto` found nothing better than `cpu`. */
  readonly warning?: string;
}

export interface Availability {
  readonly available: boolean;
  /** Why it is not available, or why `auto` passes it over. */
  readonly reason?: string;
  /** What would make it available. */
  readonly remedy?: string;
}

export interface BackendDiagnosis {
  /** The one that `auto` takes. */
  readonly backend: BackendName;
  readonly backends: Record<BackendName, Availability>;
  /** Those the native backend can use here, best first. Empty if it is not available. */
  readonly instructionSets: readonly string[];
}

const MAX_THREADS = 1024;

function unavailable(error: unknown, remedy: string): Availability {
  return { available: false, reason: messageOf(error).split('\n')[0], remedy };
}

/** Each registers its backend if it can. In the order that `auto` tries them. */
const PROBES: Record<BackendName, () => Promise<Availability>> = {
  async tensorflow() {
    try {
      const { hasGpu } = await registerTensorflow();
      return hasGpu ? { available: true } : { available: true, reason: 'it found no GPU' };
    } catch (error) {
      return unavailable(
        error,
        `Run "npm install ${TENSORFLOW_PACKAGE}" on Node 20 or 22, or use backend "auto".`,
      );
    }
  },
  async native() {
    try {
      registerNative();
      return { available: true };
    } catch (error) {
      return unavailable(error, 'Run "phalanx doctor --build", which needs g++ or clang++.');
    }
  },
  cpu: async () => ({ available: true }),
};

async function chooseAutomatically(): Promise<Backend> {
  if ((await PROBES.tensorflow()).reason === undefined) return { name: 'tensorflow' };
  const { available, reason, remedy } = await PROBES.native();
  if (available) return { name: 'native' };
  return {
    name: 'cpu',
    warning: `Using the far slower cpu backend, because native is not available: ${reason}. ${remedy}`,
  };
}

async function chooseByName(name: BackendName): Promise<Backend> {
  if (!Object.hasOwn(PROBES, name)) {
    throw new InputError(`Unknown backend "${name}". ${suggest(name, ['auto', ...Object.keys(PROBES)])}`);
  }
  const { available, reason, remedy } = await PROBES[name]();
  if (!available) throw new InputError(`The ${name} backend is not available: ${reason}. ${remedy}`);
  return { name };
}

/** Returns the instruction set now in use. */
function configureNative(threads: number, wanted?: string): string {
  const { addon } = registerNative();
  const sets = addon.instructionSets;
  const index = wanted === undefined ? 0 : sets.indexOf(wanted);
  if (index < 0)
    throw new InputError(`This processor cannot run "${wanted}". Choose from: ${sets.join(', ')}.`);
  addon.configure(index, threads);
  return sets[index];
}

/** Selects the backend for all tensors made from now on. Call it before building a model. */
export async function useBackend(
  choice: BackendChoice,
  { threads = 1, instructionSet }: BackendOptions = {},
): Promise<Backend> {
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new InputError(`threads cannot be ${threads}: expected a whole number from 1 to ${MAX_THREADS}.`);
  }
  const chosen = await (choice === 'auto' ? chooseAutomatically() : chooseByName(choice));
  const details = chosen.name === 'native' && { instructionSet: configureNative(threads, instructionSet) };
  if (tf.getBackend() !== chosen.name) await tf.setBackend(chosen.name);
  return { ...chosen, ...details };
}

/** What is available on this machine. The backend in use stays as it is. */
export async function diagnoseBackends(): Promise<BackendDiagnosis> {
  const backends = {
    tensorflow: await PROBES.tensorflow(),
    native: await PROBES.native(),
    cpu: await PROBES.cpu(),
  };
  return {
    backend: (await chooseAutomatically()).name,
    backends,
    instructionSets: backends.native.available ? registerNative().addon.instructionSets : [],
  };
}
