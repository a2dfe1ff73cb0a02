import { useBackend } from '../../nn/backend.js';

export async function doctorCommand(args: { build?: boolean; json?: boolean }): Promise<void> {
  console.log(JSON.stringify({ backend: (await useBackend('auto')).name, ...args }));
}
