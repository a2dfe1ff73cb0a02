import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { testFolder } from '../support/cli.js';

/** The paths of a self-signed certificate for 127.0.0.1 and of its key, which last as long as the test. */
export function createCertificate(): { cert: string; key: string } {
  const folder = testFolder();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...names, '-out', cert, '-keyout', key], { stdio: 'pipe' });
  return { cert, key };
}
