import { InputError } from '../errors.js';

/** The `ws://host:port` form of a server's URL. */
export function parseServerUrl(text: string): string {
  // This error does not repeat the URL, which may hold a secret.
  if (/[@?#]/.test(text)) {
    throw new InputError('A server URL cannot hold a password or a query. Put the token in PHALANX_TOKEN.');
  }
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (
    url === undefined ||
    !['ws:', 'wss:'].includes(url.protocol) ||
    url.pathname !== '/' ||
    url.port === '0'
  ) {
    throw new InputError(`"${text}" is not a server URL. Write it as ws://HOST:PORT or wss://HOST:PORT.`);
  }
  return `${url.protocol}//${url.host}`;
}
