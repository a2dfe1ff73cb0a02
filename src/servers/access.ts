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
