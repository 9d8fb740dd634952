// The browser's side of `#network`. src/node/network.ts is Node's.
import Peer from 'simple-peer';
import { TacitError } from '../../errors.js';
import type { WebRtc, WebRtcOptions } from './webrtc-options.js';

/** Opens a WebSocket. */
export function openSocket(url: string, protocols: string[]): WebSocket {
  return new WebSocket(url, protocols);
}

/** What a WebSocket's error event tells, as a sentence. Browsers tell nothing. */
export const socketTrouble: (url: string, event: Event) => string | undefined = () => undefined;

/** What is wrong with the proxy that is set for an address. A browser sees to that itself. */
export const proxyWarning: (address: string) => string | undefined = () => undefined;

/** The platform's WebRTC. */
export const loadWebRtc: (options: WebRtcOptions) => Promise<WebRtc> = () => {
  if (typeof RTCPeerConnection !== 'undefined') {
    const wrtc = { RTCPeerConnection, RTCSessionDescription, RTCIceCandidate };
    return Promise.resolve({ Peer, wrtc });
  }
  const message =
    'WebRTC is not available here. Join from a page, not a worker, in a browser that has it turned on.';
  return Promise.reject(new TacitError('webrtc_unavailable', message));
};
