/** Who may reach a server. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host === 'localhost' : loopback.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

/** The given token, or else that of the environment. An empty one is none. */
export function resolveToken(given: string | undefined): string | undefined {
  return (given ?? process.env.PHALANX_TOKEN) || undefined;
}

/** Compares digests, so that the time taken tells neither the token's length nor a right prefix. */
export function tokenMatches(token: string, offered: unknown): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return typeof offered === 'string' && timingSafeEqual(digest(token), digest(offered));
}

/**
 * The environment's token, if it may go to this server. PHALANX_TOKEN_HOSTS ties it to some hosts, each with or without
 * a port. A config from someone else may name any server, so `notify` is told where an untied token goes.
 */
export function tokenFor(url: string, notify?: (message: string) => void): string | undefined {
  const token = resolveToken(undefined);
  if (token === undefined) return undefined;
  const hosts = (process.env.PHALANX_TOKEN_HOSTS ?? '')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const { host, hostname } = new URL(url);
  if (hosts.length === 0)
    notify?.(`Sending PHALANX_TOKEN to ${url}. Set PHALANX_TOKEN_HOSTS to tie it to your own servers.`);
  if (hosts.length === 0 || hosts.includes(host) || hosts.includes(hostname)) return token;
  notify?.(`PHALANX_TOKEN is not sent to ${url}, which is not in PHALANX_TOKEN_HOSTS.`);
  return undefined;
}
