/**
 * Socket.IO packets as one MessagePack map each. The default encoding would send every array as a
 * WebSocket message of its own, after a JSON one.
 */
import { EventEmitter } from 'node:events';
import { isMap, pack, ProtocolError, unpack } from './message-pack.js';

export const CONNECT = 0;
const DISCONNECT = 1;
const EVENT = 2;
export const ACK = 3;
export const CONNECT_ERROR = 4;

interface Packet {
  readonly type: number;
  readonly nsp: string;
  readonly data?: unknown;
  readonly id?: number;
}

export function encodePacket({ type, nsp, data, id }: Packet): Buffer {
  if (id !== undefined) return pack({ type, data, nsp, id });
  return pack(data === undefined ? { type, nsp } : { type, data, nsp });
}

function decodePacket(message: unknown): Packet {
  if (!Buffer.isBuffer(message)) throw new ProtocolError('the message is text, and must be MessagePack');
  const packet = unpack(message);
  if (!isMap(packet) || typeof packet.type !== 'number' || packet.nsp !== '/') {
    throw new ProtocolError('the message must be a map with a type, and "/" as its nsp');
  }
  const { type, data } = packet;
  if (type !== EVENT && type !== ACK) return { type, nsp: '/', data: data ?? undefined };
  const { id } = packet;
  if (typeof id !== 'number' || !Number.isSafeInteger(id) || id < 0) {
    throw new ProtocolError('the message needs a whole number as its id');
  }
  return { type, nsp: '/', data, id };
}

const REQUESTS: readonly unknown[] = ['hello', 'reset', 'step', 'snapshot', 'restore'];

export function decodeClientPacket(message: unknown): Packet {
  const packet = decodePacket(message);
  const { type, data } = packet;
  if (type === DISCONNECT || (type === CONNECT && (data === undefined || isMap(data)))) return packet;
  if (type === EVENT && Array.isArray(data) && data.length === 2) {
    if (REQUESTS.includes(data[0]) && isMap(data[1])) return packet;
  }
  throw new ProtocolError('the message must be a connect, or a known request with one map');
}

export function decodeServerPacket(message: unknown): Packet {
  const packet = decodePacket(message);
  const { type, data } = packet;
  if (type === ACK && Array.isArray(data) && data.length === 1 && isMap(data[0])) return packet;
  if (type === CONNECT && isMap(data) && typeof data.sid === 'string' && data.sid !== '') return packet;
  if (type === CONNECT_ERROR && isMap(data) && typeof data.message === 'string') return packet;
  if (type === DISCONNECT) return packet;
  throw new ProtocolError('the message must be a welcome, a refusal, or a reply with one map');
}

/** What socket.io takes as its `parser` option. */
export function createParser(decode: (message: unknown) => Packet): object {
  class Encoder {
    encode(packet: Packet): Buffer[] {
      return [encodePacket(packet)];
    }
  }
  class Decoder extends EventEmitter {
    private connected = false;

    add(message: unknown): void {
      const packet = decode(message);
      if (packet.type === CONNECT) {
        if (this.connected) throw new ProtocolError('connect must come only once');
        this.connected = true;
      }
      this.emit('decoded', packet);
    }

    destroy(): void {
      // A packet is a single message, so none is ever half read.
    }
  }
  return { Encoder, Decoder };
}
