// Links through the relay. The two ends run an ephemeral X25519 exchange (RFC 7748) inside their
// signed signals, and seal each frame with ChaCha20-Poly1305 (RFC 8439) under a counter that is
// never sent, as TLS 1.3 does its records. So a frame that is changed, dropped, repeated, moved or
// sent back fails to open. That ends the link, and the channel resumes on a new one.
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { x25519 } from '@noble/curves/ed25519.js';
import { hkdf } from '@noble/hashes/hkdf.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { TacitError } from '../../errors.js';
import { randomBytes } from '../../math/random.js';
import { ADMITTED, MAX_SIGNAL, RELAY_PROTOCOL } from '../link/relay-protocol.js';
import type { Link, LinkOptions, Transport } from '../link/transport.js';
import { labelled } from './encoding.js';
import { connectToRelay, type RelaySocket } from './relay-socket.js';

const KEY = 32;
const TAG = 16;

/** The code of the error with which a link ends if a frame does not open. */
export const ALTERED = 'relay_altered';

/** The error for links that open, and end without a reason whenever they should carry data. */
export const hangsUpError = (): TacitError =>
  new TacitError(
    'relay_refused',
    'The relay, or a proxy on the way, hangs up on data. Ask its operator to allow messages of 64 KiB.',
  );

/** Gives the cipher for each next frame of one direction. */
function ciphers(key: Uint8Array) {
  let count = 0n;
  return () => {
    const nonce = new Uint8Array(12);
    new DataView(nonce.buffer).setBigUint64(4, count++);
    return chacha20poly1305(key, nonce);
  };
}

/** One end's share of the exchange, and the means to finish it with the other's. */
function keyExchange(topic: string, initiator: boolean) {
  const secret = randomBytes(KEY);
  const own = x25519.getPublicKey(secret);
  const finish = (theirs: Uint8Array) => {
    // This throws for a key of the wrong length or of small order.
    const shared = x25519.getSharedSecret(secret, theirs);
    secret.fill(0);
    const info = labelled(
      'link',
      hexToBytes(topic),
      ...(initiator ? [own, theirs] : [theirs, own]),
    );
    const bytes = hkdf(sha256, shared, undefined, info, 3 * KEY);
    const [forth, back, id] = [0, 1, 2].map((i) => bytes.subarray(i * KEY, (i + 1) * KEY));
    const [outgoing, incoming] = (initiator ? [forth, back] : [back, forth]).map(ciphers);
    return { outgoing, incoming, id: bytesToHex(id) };
  };
  return { own, finish };
}

function connect(address: string, topic: string, options: LinkOptions): Link {
  const exchange = keyExchange(topic, options.initiator);
  let keys: ReturnType<typeof exchange.finish> | undefined;
  let socket: RelaySocket | undefined;
  let greeted = false;
  let open = false;
  queueMicrotask(() => {
    options.onSignal(bytesToHex(exchange.own));
  });

  const send = (frame: Uint8Array) => {
    if (keys) socket?.send(keys.outgoing().encrypt(frame));
  };
  // Each end's first frame is empty. It shows the other that the link leads to who holds the keys.
  const greet = () => {
    if (!greeted) send(new Uint8Array());
    greeted = true;
  };
  const take = (sealed: Uint8Array) => {
    let frame: Uint8Array | undefined;
    try {
      frame = keys?.incoming().decrypt(sealed);
    } catch {
      // Reported below.
    }
    if (!frame) {
      socket?.close();
      const message = 'Data was changed or lost on its way through the relay. Use another relay.';
      options.onClose(new TacitError(ALTERED, message));
    } else if (open) options.onFrame(frame);
    else {
      open = true;
      greet();
      options.onOpen();
    }
  };
  return {
    maxFrameSize: MAX_SIGNAL - TAG,
    send,
    signal(data) {
      if (keys) return;
      keys = exchange.finish(hexToBytes(data));
      // A connection of its own: a slow receiver then holds up only what is meant for it. Nobody
      // else can work out the id, and so take an end.
      socket = connectToRelay(address, {
        query: { topic, link: keys.id },
        protocols: [RELAY_PROTOCOL],
        onText(text) {
          if (text === ADMITTED) greet();
        },
        onBytes: take,
        // The relay also hangs up when the other end goes. Whether it is down, signaling knows.
        onClose(error) {
          options.onClose(error.code === 'relay_refused' ? error : undefined);
        },
      });
    },
    close: () => socket?.close(),
  };
}

/** Links through the relay at `address`, for the room with this topic. */
export function relayTransport(address: string, topic: string): Transport {
  return { connect: (options) => connect(address, topic, options) };
}
