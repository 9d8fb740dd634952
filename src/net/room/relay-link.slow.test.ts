// Rooms whose links go through a real relay, with the test in the middle.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import WebSocket, { WebSocketServer } from 'ws';
import { startRelay } from '../../node/relay.js';
import { createInvite } from './invite.js';
import { joinRoom } from './join-room.js';
import { Wires } from './test-doubles.js';

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });
const ignore = () => undefined;

/** A relay behind a front that the test controls, and a room of two on it. */
async function room(relayOptions = {}, protocol = 'tacit.2') {
  const relay = await startRelay({ port: 0, ...relayOptions });
  const front = new WebSocketServer({
    port: 0,
    host: '127.0.0.1',
    handleProtocols: () => protocol,
  });
  await once(front, 'listening');
  const middle = {
    /** Every frame that was sent on a link. */
    frames: [],
    /** What is passed on in the place of one. `state` belongs to its connection. */
    tamper: (frame, state) => state && [frame],
    /** Connections that pass nothing on any more, and are not closed either. */
    dead: new Set(),
    refusing: false,
  };
  front.on('connection', (client, { url }) => {
    if (middle.refusing) return client.terminate();
    const behind = new WebSocket(relay.url + url, protocol);
    const state = { client };
    const alive = () => !middle.dead.has(client);
    behind.on('message', (data, binary) => alive() && client.send(data, { binary }));
    client.on('message', (data) => {
      const isLink = url.includes('link=');
      if (isLink) middle.frames.push(data);
      if (alive()) for (const it of isLink ? middle.tamper(data, state) : [data]) behind.send(it);
    });
    behind
      .on('error', ignore)
      .on('close', (code) => alive() && client.close(code > 3999 ? code : 1000));
    client.on('error', ignore).on('close', () => behind.close());
  });
  const invite = createInvite({ size: 2, relay: `ws://127.0.0.1:${front.address().port}` });
  const wires = new Wires();
  const stop = new AbortController();
  const joins = [];
  const join = (name, options) => {
    const base = { name, transport: wires, signal: stop.signal, log: { level: 'critical' } };
    joins.push(joinRoom(invite, { ...base, ...options }).catch((error) => error));
    return joins.at(-1);
  };
  onTestFinished(async () => {
    stop.abort();
    await Promise.all(joins.map(async (joined) => (await joined).close?.()));
    await relay.close();
    front.close();
  });
  const both = (a = {}, b = a) => Promise.all([join('a', a), join('b', b)]);
  return { middle, front, wires, join, both };
}

const linkOf = (pool) => pool.links().get(pool.peers[0]);
/** Ticks of half a second. */
const BRISK = { silenceTimeout: 7500 };

async function expectWorking(a, b) {
  await Promise.all([a.send('b', 1), b.send('a', 2)]);
  expect([await b.recv('a'), await a.recv('b')]).toEqual([1, 2]);
}

describe('choosing a route', () => {
  test('a direct link that opens sends nothing through the relay', async () => {
    const { both, middle } = await room();
    const [a, b] = await both();
    await expectWorking(a, b);
    expect(linkOf(a)).toEqual({ peer: 'b', route: 'direct', state: 'up' });
    expect(middle.frames).toEqual([]);
  });

  test('the relay stands in, and hands over in mid-stream when a direct link opens', async () => {
    const { both, wires } = await room();
    wires.down = true;
    const [a, b] = await both(BRISK);
    wires.down = false;
    expect([a, b].map(linkOf)).toMatchObject(Array(2).fill({ route: 'relay', state: 'up' }));
    const changes = [];
    b.onLinkChange(({ route, state }) => changes.push(`${route} ${state}`));
    let sent = 0;
    for (let after = 0; after < 20; await sleep(1)) {
      a.post('b', sent++, { retries: 0 });
      if (linkOf(a).route === 'direct') after++;
    }
    for (let n = 0; n < sent; n++) expect(await b.recv('a')).toBe(n);
    expect(changes).toEqual(['direct up']);
  });

  test('a direct link that falls silent gives way to the relay', async () => {
    const { both, wires } = await room();
    const [a, b] = await both(BRISK);
    wires.down = true;
    await expectWorking(a, b);
    expect(linkOf(a).route).toBe('relay');
  });

  test.each([0, 1])(
    'a party that keeps to the relay makes no direct link (rank %i)',
    async (rank) => {
      const { both, wires } = await room();
      const pools = await both(...[0, 1].map((it) => (it === rank ? { route: 'relay' } : {})));
      await expectWorking(...pools);
      expect(wires.ends).toEqual([]);
      expect(linkOf(pools[1 - rank]).reason.message).toMatch(/keeps to the route "relay"/);
    },
  );

  test.each([
    ['one caller', [], [{}, { route: 'direct' }], /keeps to the route "direct"/],
    ['the operator', [{ links: false }], [{}, {}], /carries no links/],
    ['a relay of the first protocol', [{}, 'tacit.1'], [{}, {}], /carries no links/],
  ])('%s can rule the relay out, and both ends are told', async (_, relay, options, reason) => {
    const { both, wires, middle } = await room(...relay);
    wires.down = true;
    const errors = await both(...options.map((it) => ({ ...it, silenceTimeout: 500 })));
    for (const { code, message } of errors) {
      expect(code).toBe('connection_failed');
      expect(message).toMatch(reason);
    }
    expect(middle.frames).toEqual([]);
  });

  test('a relay of the first protocol still serves direct links', async () => {
    const { both, join } = await room({}, 'tacit.1');
    expect(await join('c', { route: 'relay' })).toMatchObject({ code: 'route_unavailable' });
    await expectWorking(...(await both()));
  });

  test('parties with no route in common do not wait for one', async () => {
    const { both } = await room();
    const patient = { timeout: Infinity, silenceTimeout: 2 ** 30 };
    const errors = await both({ ...patient, route: 'direct' }, { ...patient, route: 'relay' });
    expect(errors).toMatchObject(Array(2).fill({ code: 'connection_failed' }));
  });

  test('a relay at its limit is named', async () => {
    const { both } = await room({ maxAddressLinks: 1 });
    const errors = await both({ route: 'relay', timeout: 2500 });
    expect(errors.map(({ message }) => message).join()).toMatch(/too many connections from this/);
  });
});

describe('a relay that cannot be trusted', () => {
  test('sees nothing of the content, and no two frames alike', async () => {
    const { both, middle } = await room();
    const [a, b] = await both({ route: 'relay' });
    const zeros = new Uint8Array(3e5);
    await Promise.all([a.send('b', zeros, { id: 'diagnosis' }), b.send('a', zeros)]);
    const recorded = Buffer.concat(middle.frames);
    expect(recorded.length).toBeGreaterThan(6e5);
    for (const text of ['diagnosis', 'roster', Buffer.alloc(8)])
      expect(recorded.includes(text)).toBe(false);
    // A key and nonce used twice, in one direction or in both, would show as a repeated block.
    const blocks = middle.frames
      .filter(({ length }) => length > 1000)
      .map((it) => it.toString('hex', 500, 516));
    expect(new Set(blocks).size).toBe(blocks.length);
  });

  test.each([
    ['changes', (frame) => [frame.map((byte, at) => (at === 9 ? byte ^ 1 : byte))]],
    ['shortens', (frame) => [frame.subarray(0, -1)]],
    ['drops', () => []],
    ['repeats', (frame) => [frame, frame]],
    ['reorders', (frame, state) => ((state.held = frame), [])],
    ['sends back', (frame, { client }) => (client.send(frame), [frame])],
    [
      'replays from an earlier link',
      (frame, state, all) => [all.find(({ length }) => length > 1000)],
    ],
  ])('%s frames, and every byte still arrives once and in order', async (_, attack) => {
    const { both, middle } = await room();
    const [a, b] = await both({ route: 'relay' });
    let [count, attacks, drops] = [0, 0, 0];
    a.onLinkChange(({ state }) => (drops += Number(state === 'down')));
    middle.tamper = (frame, state) => {
      const held = state.held ?? [];
      state.held = undefined;
      // Only a connection's third large frame, so that each link gets something through.
      const due = frame.length > 1000 && (state.large = (state.large ?? 0) + 1) === 3;
      if (due && count++ < 3) return (attacks++, attack(frame, state, middle.frames));
      return [frame].concat(held);
    };
    const blocks = Array.from({ length: 10 }, () => new Uint8Array(randomBytes(1e5)));
    await Promise.all(blocks.map((block) => a.send('b', block)));
    await a.send('b', 'end');
    for (const block of blocks) expect(Buffer.compare(await b.recv('a'), block)).toBe(0);
    expect(await b.recv('a')).toBe('end');
    expect([attacks, drops].map(Boolean)).toEqual([true, true]);
  });

  test('cannot keep a run going round in circles', async () => {
    const { both, middle } = await room();
    const [a, b] = await both({ route: 'relay', silenceTimeout: 3000 });
    middle.tamper = (frame) => [frame.length > 1000 ? frame.subarray(1) : frame];
    const outcomes = [a.send('b', new Uint8Array(1e5)), b.recv('a')];
    expect(await Promise.all(outcomes.map((call) => call.catch((error) => error)))).toMatchObject([
      { code: 'peer_lost' },
      { code: 'peer_lost', cause: { code: 'relay_altered' } },
    ]);
  });

  test('nor can one that hangs up on every large frame', async () => {
    const { both, middle } = await room();
    const [a] = await both({ route: 'relay', silenceTimeout: 3000 });
    middle.tamper = (frame, { client }) =>
      frame.length > 1000 ? (client.terminate(), []) : [frame];
    await expect(a.send('b', new Uint8Array(1e5), { timeout: 20_000 })).rejects.toMatchObject({
      code: 'peer_lost',
      message: expect.stringContaining('hangs up on data'),
      cause: { code: 'relay_refused' },
    });
  });

  test('may hang up on data for less than the silence that is allowed', async () => {
    const { both, middle } = await room();
    const [a, b] = await both({ route: 'relay', silenceTimeout: 60_000 });
    let hangUps = 0;
    middle.tamper = (frame, { client }) =>
      frame.length > 1000 && hangUps++ < 15 ? (client.terminate(), []) : [frame];
    await a.send('b', new Uint8Array(2000));
    expect(await b.recv('a')).toHaveLength(2000);
  });

  test('may hang up on an idle link any number of times', async () => {
    const { both, middle } = await room();
    const [a, b] = await both({ route: 'relay', silenceTimeout: 3000 });
    await expectWorking(a, b);
    let hangUps = 0;
    // A frame of 23 bytes has a head and a tag, and no data.
    middle.tamper = (frame, state) => {
      state.frames = (state.frames ?? 0) + (frame.length === 23);
      if (state.frames === 2 && hangUps++ < 40) state.client.terminate();
      return [frame];
    };
    await eventually(() => expect(hangUps).toBeGreaterThan(40));
    await expectWorking(a, b);
  });
});

describe('a relay that is down', () => {
  test('connections that die without a word are replaced', async () => {
    const { both, middle, front } = await room();
    const [a, b] = await both({ route: 'relay', silenceTimeout: 60_000 });
    middle.dead = new Set(front.clients);
    await expectWorking(a, b);
  });

  test('a newcomer that waits is told, keeps trying, and is told again', async () => {
    const { both, middle } = await room();
    middle.refusing = true;
    const heard = [];
    const joined = both(
      { waitForRelay: true, onRelayChange: (it) => heard.push(it?.code) },
      { waitForRelay: true },
    );
    // Longer than a party that does not wait keeps trying.
    await sleep(4500);
    expect(heard).toEqual(['relay_unreachable']);
    middle.refusing = false;
    await expectWorking(...(await joined));
    expect(heard).toEqual(['relay_unreachable', undefined]);
  });

  test('is named as the reason why a party is lost, with no word of TURN', async () => {
    const { both, middle, front } = await room();
    const [a] = await both({ route: 'relay', silenceTimeout: 2000 });
    middle.refusing = true;
    for (const client of front.clients) client.terminate();
    const error = await a.recv('b').catch((caught) => caught);
    expect(error).toMatchObject({ code: 'peer_lost', cause: { code: 'relay_unreachable' } });
    expect(error.message).toMatch(/relay at ws:\S+ is down/);
    expect(error.message).not.toContain('TURN');
    await eventually(() => expect(linkOf(a).state).toBe('closed'));
  });
});
