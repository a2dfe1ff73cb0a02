import { packageVersion } from '../../package-files.js';
import { diagnoseBackends } from '../../nn/backend.js';
import { buildAddon } from '../../nn/native/build.js';
import { notify, table } from '../output.js';

export async function doctorCommand({ build, json }: { build?: boolean; json?: boolean }): Promise<void> {
  if (build) {
    const { compiler } = await buildAddon();
    notify(compiler ? `Built the native backend with ${compiler}.` : 'The native backend is up to date.');
  }
  const report = { ...(await diagnoseBackends()), phalanx: packageVersion(), node: process.versions.node };
  const rows = [
    ['phalanx', `${report.phalanx} on Node ${report.node}, ${process.platform} ${process.arch}`],
    ['backend', report.backend],
    ...Object.entries(report.backends).map(([name, state]) => [
      `  ${name}`,
      [state.available ? 'available.' : 'not available:', state.reason?.replace(/\.?$/, '.'), state.remedy]
        .filter(Boolean)
        .join(' '),
    ]),
    ['instruction sets', report.instructionSets.join(', ') || 'none'],
  ];
  console.log(json ? JSON.stringify(report) : table(rows));
}
