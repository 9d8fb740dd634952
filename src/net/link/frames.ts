// The bytes on a link. docs/formats.md describes them.

/**
 * A frame is its type, a 48-bit position in a stream, and for `data` a piece of the stream.
 * `unhurried` is data whose confirmation can wait for a frame that goes back anyway.
 */
export const FrameType = {
  data: 0,
  ping: 1,
  tooLarge: 2,
  queueFull: 3,
  gone: 4,
  unhurried: 5,
} as const;
export const FRAME_HEAD = 7;

/** A record in the stream is its kind, two lengths, an address and a body. */
export const RecordKind = { message: 0, attachment: 1, status: 2, goodbye: 3 } as const;
export const RECORD_HEAD = 7;
export const MAX_ADDRESS = 0xffff;

/** Why a receiver turned a record down. */
export type Refusal = typeof FrameType.tooLarge | typeof FrameType.queueFull;

/** What precedes a record's body. */
export interface RecordHead {
  readonly kind: number;
  readonly address: string;
  readonly size: number;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export const toUtf8 = (text: string): Uint8Array<ArrayBuffer> => encoder.encode(text);
export const fromUtf8 = (bytes: Uint8Array): string => decoder.decode(bytes);

function writeNumber(bytes: Uint8Array, at: number, width: number, value: number): void {
  for (let i = width - 1, rest = value; i >= 0; i--, rest = Math.floor(rest / 256)) {
    bytes[at + i] = rest % 256;
  }
}

/** Reads an unsigned big-endian number. */
export function readNumber(bytes: Uint8Array, at: number, width: number): number {
  let value = 0;
  for (let i = 0; i < width; i++) value = value * 256 + bytes[at + i];
  return value;
}

/** A frame with room for `payload` bytes after its head. */
export function makeFrame(type: number, position: number, payload = 0): Uint8Array<ArrayBuffer> {
  const frame = new Uint8Array(FRAME_HEAD + payload);
  frame[0] = type;
  writeNumber(frame, 1, 6, position);
  return frame;
}

/** The bytes that precede a record's body. */
export function encodeHead({ kind, address, size }: RecordHead): Uint8Array {
  const text = toUtf8(address);
  const head = new Uint8Array(RECORD_HEAD + text.length);
  head[0] = kind;
  writeNumber(head, 1, 2, text.length);
  writeNumber(head, 3, 4, size);
  head.set(text, RECORD_HEAD);
  return head;
}
