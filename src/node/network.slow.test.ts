// What Node brings to a room: proxies, and what it can tell about TURN.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { webRtcTransport } from '../net/link/webrtc.js';
import { createInvite } from '../net/room/invite.js';
import { joinRoom } from '../net/room/join-room.js';
import { proxyFor, proxyWarning } from './proxy.js';
import { startRelay } from './relay.js';

beforeEach(() => {
  for (const name of ['https_proxy', 'http_proxy', 'all_proxy', 'no_proxy']) {
    for (const spelled of [name, name.toUpperCase()]) vi.stubEnv(spelled, undefined);
  }
  return () => vi.unstubAllEnvs();
});

async function meet(options) {
  const relay = await startRelay({ port: 0 });
  const invite = createInvite({ size: 2, relay: relay.url });
  const base = { iceServers: [], bindAddress: '127.0.0.1', log: { level: 'critical' }, ...options };
  const join = (name) => joinRoom(invite, { ...base, name }).catch((error) => error);
  const results = await Promise.all(['a', 'b'].map(join));
  onTestFinished(() => Promise.all(results.map((it) => it.close?.())).then(relay.close));
  return results;
}

test('an offerer shows no candidate until it has the answer, and then connects', async () => {
  const transport = await webRtcTransport({ iceServers: [], bindAddress: '127.0.0.1' });
  const [offerer, answerer] = [true, false].map((initiator) => {
    const end = { signals: [], onOpen: vi.fn() };
    const onSignal = (data) => end.signals.push(data);
    const rest = { onOpen: end.onOpen, onFrame: vi.fn(), onClose: vi.fn() };
    const link = transport.connect({ peer: 'other', initiator, onSignal, ...rest });
    onTestFinished(link.close);
    return { ...end, link };
  });
  await vi.waitFor(() => expect(offerer.signals).not.toEqual([]), 30_000);
  answerer.link.signal(offerer.signals[0]);
  await vi.waitFor(() => expect(answerer.signals.join()).toContain('typ host'), 30_000);
  expect(offerer.signals.join()).not.toContain('typ host');

  for (const data of answerer.signals) offerer.link.signal(data);
  await vi.waitFor(() => expect(offerer.signals.join()).toContain('typ host'), 30_000);
  await vi.waitFor(() => expect(offerer.onOpen).toHaveBeenCalled(), 30_000);
});

describe('a proxy', () => {
  /** Tunnels to loopback alone, for those who know the password. */
  async function startProxy() {
    const tunnels = [];
    const server = createServer().on('connect', ({ url, headers }, client) => {
      client.on('error', () => undefined);
      if (headers['proxy-authorization'] !== `Basic ${btoa('me:p@ss')}`) {
        return client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
      }
      tunnels.push(url);
      const target = connect(Number(url.split(':')[1]), '127.0.0.1').on('error', () => undefined);
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(target).pipe(client);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    return { host: `127.0.0.1:${server.address().port}`, tunnels };
  }

  test('carries signaling and links, unless NO_PROXY names the relay', async () => {
    const { host, tunnels } = await startProxy();
    vi.stubEnv('HTTPS_PROXY', `http://me:p%40ss@${host}`);
    const [a, b] = await meet({ route: 'relay' });
    await a.send('b', new Uint8Array(1e6));
    expect(await b.recv('a')).toHaveLength(1e6);
    expect(tunnels).toHaveLength(4);
    vi.stubEnv('NO_PROXY', 'example.org,127.0.0.1');
    expect((await meet({ route: 'relay' }))[0].size).toBe(2);
    expect(tunnels).toHaveLength(4);
  });

  test('that refuses is named, and its password is not', async () => {
    const { host } = await startProxy();
    vi.stubEnv('HTTPS_PROXY', `http://me:hunter2@${host}`);
    const [{ code, message }] = await meet({ route: 'relay', timeout: 1500 });
    expect(code).toBe('relay_unreachable');
    expect(message).toContain(`through the proxy ${host}`);
    expect(message).toContain('status 407');
    expect(message).not.toContain('hunter2');
  });

  test.each([
    [{ HTTPS_PROXY: 'proxy.test:3128' }, 'wss://relay.test', 'http://proxy.test:3128/'],
    [{ https_proxy: 'https://proxy.test' }, 'wss://relay.test', 'https://proxy.test/'],
    [{ HTTP_PROXY: 'http://proxy.test' }, 'ws://relay.test', 'http://proxy.test/'],
    [{ HTTP_PROXY: 'http://proxy.test' }, 'wss://relay.test', undefined],
    [{ HTTPS_PROXY: 'http://proxy.test', NO_PROXY: '.test' }, 'wss://relay.test', undefined],
    [{ HTTPS_PROXY: 'http://proxy.test', NO_PROXY: 'relay.test:80' }, 'ws://relay.test', undefined],
    [{ HTTPS_PROXY: 'http://proxy.test' }, 'ws://localhost:8787', undefined],
    [{ HTTPS_PROXY: 'http://127.0.0.1:1', TACIT_LOOPBACK: '1' }, 'ws://127.0.0.1:2', undefined],
    [{ ALL_PROXY: 'socks5://proxy.test' }, 'wss://relay.test', undefined],
  ])('is chosen by %j for %s', (env, address, expected) => {
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    expect(proxyFor(address)?.href).toBe(expected);
    expect(proxyWarning(address) !== undefined).toBe('ALL_PROXY' in env);
  });
});

describe('TURN', () => {
  const account = { username: 'me', credential: 'hunter2' };

  test('over TCP or TLS is passed over, with a warning', async () => {
    const urls = ['turn:127.0.0.1:9?transport=tcp', 'turns:127.0.0.1:9'];
    const warnings = [];
    const log = { sink: ({ party, message }) => party === 'a' && warnings.push(message) };
    const [a] = await meet({ iceServers: [{ urls, ...account }], log });
    expect(a.size).toBe(2);
    expect(warnings).toEqual(
      urls.map((url) => expect.stringContaining(`cannot use the TURN address ${url}`)),
    );
  });

  test.each([
    ['answers and gives no address', true, 'turn_refused'],
    ['never answers', false, 'udp_blocked'],
  ])('that %s is told apart', async (_, answers, code) => {
    const server = createSocket('udp4').on('message', (request, { port }) => {
      // An Allocate error response with the code 401, as in RFC 8489.
      const error = Buffer.concat([
        Buffer.from('01130008', 'hex'),
        request.subarray(4, 20),
        Buffer.from('0009000400000401', 'hex'),
      ]);
      if (answers) server.send(error, port, '127.0.0.1');
    });
    await once(server.bind(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const iceServers = [{ urls: `turn:127.0.0.1:${server.address().port}`, ...account }];
    const [a] = await meet({ iceServers, iceTransportPolicy: 'relay' });
    expect(a.links().get('b')).toMatchObject({ route: 'relay', reason: { code } });
  });
});
