/** The vectors of docs/protocol.md, read from the page itself so that it cannot go stale. */
import { readFileSync } from 'node:fs';

const page = readFileSync(new URL('../../docs/protocol.md', import.meta.url), 'utf8');
const fromHex = (digits: string): Buffer => Buffer.from(digits.replace(/\s/g, ''), 'hex');
const blocks = (side: string): Buffer[] =>
  [...page.matchAll(new RegExp(`\`\`\`hex ${side}\n([^\`]*)`, 'g'))].map((match) => fromHex(match[1]));

export const [CONNECT, HELLO, RESET, FIRST_STEP, SECOND_STEP, REPEATED_STEP] = blocks('client');
export const [WELCOME, ...REPLIES] = blocks('server');
export const REQUESTS = [HELLO, RESET, FIRST_STEP, SECOND_STEP, REPEATED_STEP];
export const TOKEN = 'sesame';

export const MALFORMED = [...page.matchAll(/^\| `([0-9a-f ]+)` \| (.+) \|$/gm)].map((match) => ({
  bytes: fromHex(match[1]),
  reason: match[2],
}));
