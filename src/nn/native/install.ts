// Run by npm at install. Phalanx works without the addon, so a failure here is a warning and no more.
import { messageOf } from '../../errors.js';
import { buildAddon } from './build.js';

try {
  await buildAddon();
} catch (error) {
  process.emitWarning(
    `The native backend was not built. ${messageOf(error)}\nThen run "phalanx doctor --build".`,
  );
}
