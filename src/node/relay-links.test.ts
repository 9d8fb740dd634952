// The relay's side of links: pairing, backpressure and limits.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { clientAddress } from './relay-address.js';
import { startRelay } from './relay.js';

const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });
const hex = (number) => number.toString(16).padStart(64, '0');

async function relayWith(options = {}) {
  const server = createServer();
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket));
  const relay = await startRelay({ server, trustProxy: true, ...options });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => relay.close().then(() => void server.close()));
  const end = async ({ room = 1, link, from = '127.0.0.1', protocol = 'tacit.2', ...rest }) => {
    const query = `topic=${hex(room)}${link === undefined ? '' : `&link=${hex(link)}`}`;
    const headers = { 'x-forwarded-for': from };
    const socket = new WebSocket(`${relay.url}?${query}`, protocol, { headers, ...rest });
    const [texts, frames] = [[], []];
    socket.on('message', (data, isBinary) =>
      isBinary ? frames.push(data) : texts.push(`${data}`),
    );
    const closed = once(socket, 'close').then(([code]) => code);
    onTestFinished(() => socket.terminate());
    await once(socket, 'open');
    return { socket, texts, frames, closed };
  };
  const pair = async (where, second = {}) => {
    const ends = [await end(where), await end({ ...where, ...second })];
    await eventually(() =>
      expect(ends.map(({ texts }) => texts.join())).toEqual(['ready', 'ready']),
    );
    return ends;
  };
  return { relay, sockets, end, pair };
}

test('passes a frame to the other end of its link alone, and closes both ends together', async () => {
  const { relay, end, pair } = await relayWith();
  const [a, b] = await pair({ link: 1 });
  const others = [await end({}), ...(await pair({ link: 2 })), await end({ room: 2, link: 1 })];
  expect(await (await end({ link: 1 })).closed).toBe(4000);
  a.socket.send(Buffer.from('last words'));
  a.socket.close();
  await b.closed;
  expect(b.frames.map(String)).toEqual(['last words']);
  for (const { socket } of others) socket.close();
  await eventually(() => expect(relay.rooms).toBe(0));
  expect([a, ...others].flatMap(({ frames }) => frames)).toEqual([]);
});

test('stops reading from a sender whose receiver is slow, and loses nothing', async () => {
  const { sockets, pair } = await relayWith({
    maxLinkRate: 2 ** 40,
    maxRoomRate: 2 ** 40,
    maxAddressRate: 2 ** 40,
  });
  const [[loud, deaf], [c, d]] = [await pair({ link: 1 }), await pair({ link: 2 })];
  deaf.socket.pause();
  for (let n = 0; n < 600; n++) loud.socket.send(Buffer.alloc(2 ** 16, n));
  for (let read = -1; read < sockets[0].bytesRead; await sleep(200)) read = sockets[0].bytesRead;
  expect(loud.socket.bufferedAmount).toBeGreaterThan(2 ** 23);
  expect(sockets[0].readableLength + sockets[1].writableLength).toBeLessThanOrEqual(2 ** 18);

  c.socket.send(Buffer.from('not held up'));
  await eventually(() => expect(d.frames).toHaveLength(1));
  deaf.socket.resume();
  await eventually(() => expect(deaf.frames).toHaveLength(600));
  expect(deaf.frames.map(([byte]) => byte)).toEqual(Array.from({ length: 600 }, (_, n) => n % 256));
});

test.each([
  ['maxLinkRate', [{ link: 1 }]],
  ['maxRoomRate', [{ link: 1 }, { link: 2, from: '127.0.0.2' }]],
  ['maxAddressRate', [{ link: 1 }, { link: 1, room: 2 }]],
])('slows links down to %s', async (limit, places) => {
  const rate = 2 ** 20;
  const { pair } = await relayWith({ [limit]: rate });
  const links = await Promise.all(places.map((place) => pair(place)));
  const began = performance.now();
  for (let n = 0; n < 32; n++) links[n % links.length][0].socket.send(Buffer.alloc(2 ** 16));
  await eventually(() => expect(links.flatMap(([, { frames }]) => frames)).toHaveLength(32));
  // Two seconds' worth, of which one was saved up, less the frames that were read before each pause.
  expect(performance.now() - began).toBeGreaterThan(700);
});

test('gives an address no new allowance for reconnecting', async () => {
  const { relay, pair } = await relayWith({ maxAddressRate: 2 ** 20 });
  const began = performance.now();
  for (const link of [1, 2]) {
    const [sender, { frames }] = await pair({ link });
    for (let n = 0; n < 15; n++) sender.socket.send(Buffer.alloc(2 ** 16));
    await eventually(() => expect(frames).toHaveLength(15));
    sender.socket.close();
    await eventually(() => expect(relay.rooms).toBe(0));
  }
  // Each link sent what one second allows, and only the first of those had been saved up.
  expect(performance.now() - began).toBeGreaterThan(700);
});

test('turns away the links and parties that are too many, until others have gone', async () => {
  const { end, pair } = await relayWith({ maxLinks: 3, maxAddressLinks: 2, maxAddressClients: 1 });
  const [first] = await pair({ link: 1 });
  expect(await (await end({ link: 2, room: 2 })).closed).toBe(4005);
  await end({ link: 2, from: '127.0.0.2' });
  expect(await (await end({ link: 3, from: '127.0.0.3' })).closed).toBe(4006);
  await end({});
  expect(await (await end({ room: 2 })).closed).toBe(4005);
  first.socket.close();
  await first.closed;
  await sleep(200);
  await pair({ link: 4 });
});

test('holds at most 160 ends of links in one room', async () => {
  const { end } = await relayWith();
  for (let link = 0; link < 160; link++) await end({ link });
  expect(await (await end({ link: 160 })).closed).toBe(4002);
});

test('ends a link for text, a frame too large or too early, and an end that answers nothing', async () => {
  const { end, pair } = await relayWith({ idleTimeout: 2000 });
  const [[text], [large], early] = [
    await pair({ link: 1 }),
    await pair({ link: 2 }),
    await end({ link: 3 }),
  ];
  text.socket.send('text');
  large.socket.send(Buffer.alloc(2 ** 16 + 1));
  early.socket.send(Buffer.alloc(1));
  const [[quiet], [, dead], lonely] = [
    await pair({ link: 4 }),
    await pair({ link: 5 }, { autoPong: false }),
    await end({ link: 6 }),
  ];
  const codes = await Promise.all([text, large, early, dead, lonely].map(({ closed }) => closed));
  expect(codes).toEqual([4000, 1009, 4000, 4004, 4004]);
  expect(quiet.socket.readyState).toBe(WebSocket.OPEN);
});

test('ends a link whose frame comes in too many pieces', async () => {
  const [{ socket, closed }] = await (await relayWith()).pair({ link: 1 });
  for (let n = 0; n < 300; n++) socket.send(Buffer.alloc(1), { fin: false });
  expect(await closed).toBe(1008);
});

test('carries no links if its operator says so', async () => {
  const { end } = await relayWith({ links: false });
  const client = await end({});
  expect(await (await end({ link: 1 })).closed).toBe(4007);
  expect(client.texts).toEqual(['ready']);
});

test('answers keep-alives, but not those of a client that would take them for messages', async () => {
  const { end } = await relayWith();
  const [old, current] = [await end({ protocol: 'tacit.1' }), await end({})];
  for (const { socket } of [old, current]) socket.send(Buffer.alloc(0));
  current.socket.send(Buffer.from('hello'));
  await eventually(() =>
    expect([old, current].map(({ frames }) => frames.map(String))).toEqual([['hello'], ['']]),
  );
  expect([old.texts, current.texts]).toEqual([['ready'], ['ready links']]);
});

test("charges the address that a trusted proxy saw, and a whole IPv6 subscriber's as one", () => {
  const address = (remoteAddress, forwarded, trust) =>
    clientAddress({ headers: { 'x-forwarded-for': forwarded }, socket: { remoteAddress } }, trust);
  expect(address('::ffff:127.0.0.1', '192.0.2.1', false)).toBe('127.0.0.1');
  expect(address('127.0.0.1', '192.0.2.1, 192.0.2.2', true)).toBe('192.0.2.2');
  expect(address('127.0.0.1', undefined, true)).toBe('127.0.0.1');
  expect(address('127.0.0.1', '::1%1:2:3:4:5:6:7:8:9', true)).toBe(address('::1'));
  expect(address('2001:db8::1')).toBe(address('2001:0db8:0:0:5:6:7:8'));
  expect(address('2001:db8::1')).not.toBe(address('2001:db8:0:1::1'));
});
