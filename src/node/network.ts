// Node's side of `#network`. src/net/link/web-network.ts is the browser's.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIP } from 'node:net';
import { HttpsProxyAgent } from 'https-proxy-agent';
import NodeWebSocket from 'ws';
import { InputError, TacitError } from '../errors.js';
import { MAX_SIGNAL } from '../net/link/relay-protocol.js';
import type { WebRtc, WebRtcOptions } from '../net/link/webrtc-options.js';
import { proxyFor } from './proxy.js';
import { probeTurn } from './turn-probe.js';

export { proxyWarning } from './proxy.js';

/** Opens a WebSocket, through the proxy that the environment names for it. */
export function openSocket(url: string, protocols: string[]): WebSocket {
  const proxy = proxyFor(url);
  const closed = new AbortController();
  // Without the signal, a proxy that never answers would keep the process alive.
  const agent = proxy && new HttpsProxyAgent(proxy, { signal: closed.signal });
  // Nor may a relay that has gone silent keep it waiting for its goodbye.
  const options = { maxPayload: MAX_SIGNAL, closeTimeout: 1000, perMessageDeflate: false, agent };
  const socket = new NodeWebSocket(url, protocols, options);
  socket.once('close', () => {
    closed.abort();
  });
  return socket as unknown as WebSocket;
}

/** What a WebSocket's error event tells, as a sentence. It quotes no address that may hold a secret. */
export function socketTrouble(url: string, event: Event): string | undefined {
  const { error } = event as { error?: NodeJS.ErrnoException };
  const status = /server response: (\d+)/.exec(error?.message ?? '')?.[1];
  const reason = status ? `HTTP status ${status}` : error?.code;
  const proxy = proxyFor(url);
  const way = proxy ? ` through the proxy ${proxy.host} (see HTTPS_PROXY and NO_PROXY)` : '';
  return reason || proxy ? `Connecting${way} gave ${reason ?? 'no answer'}.` : undefined;
}

async function checkBindAddress(address: string): Promise<void> {
  const socket = createSocket(isIP(address) === 6 ? 'udp6' : 'udp4');
  try {
    if (!isIP(address)) throw new TypeError('Not an IP address.');
    await once(socket.bind(0, address), 'listening');
  } catch (cause) {
    const message = `The option "bindAddress" is "${address}". Give an IP address of this machine.`;
    throw new InputError('invalid_option', message, { cause });
  } finally {
    socket.close();
  }
}

async function loadPolyfill(): Promise<WebRtc['wrtc']> {
  try {
    return (await import('node-datachannel/polyfill')) as unknown as WebRtc['wrtc'];
  } catch (cause) {
    throw new TacitError(
      'webrtc_unavailable',
      'WebRTC in Node needs the optional package node-datachannel, which did not load. Run "npm install node-datachannel".',
      { cause },
    );
  }
}

/** The polyfill's descriptions are read-only, and simple-peer writes to them. */
const plain = ({ type, sdp }: RTCSessionDescriptionInit) => ({ type, sdp });

/** The platform's WebRTC. */
export async function loadWebRtc({ bindAddress }: WebRtcOptions): Promise<WebRtc> {
  if (bindAddress !== undefined) await checkBindAddress(bindAddress);
  const polyfill = await loadPolyfill();
  const { default: Peer } = await import('simple-peer');

  // An answerer that knows where the offerer is starts DTLS so soon that libdatachannel may check
  // its certificate before it has stored the answer's fingerprint, and fail. On a busy machine a
  // third of all attempts did. So candidates are held back until the other's description is in.
  class Connection extends polyfill.RTCPeerConnection {
    #held: Event[] | undefined = [];

    constructor({ iceServers = [], ...rest }: RTCConfiguration = {}) {
      // The polyfill pastes credentials into a URL, where ":" and "@" would end them early.
      const servers = iceServers.map(({ urls, username = '', credential = '' }) => ({
        urls,
        username: encodeURIComponent(username),
        credential: encodeURIComponent(credential),
      }));
      super({ ...rest, iceServers: servers, ...(bindAddress && { bindAddress }) });
      const offer = this.createOffer.bind(this);
      const answer = this.createAnswer.bind(this);
      Object.assign(this, {
        createOffer: () => offer().then(plain),
        createAnswer: () => answer().then(plain),
      });
    }

    /** It would list the candidates. Without it, simple-peer sends the description as it was made. */
    override get localDescription(): null {
      return null;
    }

    override dispatchEvent(event: Event): boolean {
      if (event.type !== 'icecandidate' || !this.#held) return super.dispatchEvent(event);
      this.#held.push(event);
      return true;
    }

    override async setRemoteDescription(description: RTCSessionDescriptionInit): Promise<void> {
      await super.setRemoteDescription(description);
      const held = this.#held ?? [];
      this.#held = undefined;
      for (const event of held) this.dispatchEvent(event);
    }
  }
  const { RTCSessionDescription, RTCIceCandidate } = polyfill;
  return {
    Peer,
    wrtc: { RTCPeerConnection: Connection, RTCSessionDescription, RTCIceCandidate },
    udpOnly: true,
    probeTurn: (url) => probeTurn(url, bindAddress),
  };
}
