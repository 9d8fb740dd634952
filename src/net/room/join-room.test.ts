import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { joinRoom } from './join-room.js';
import { Envelopes } from './envelope.js';
import { Identity } from './identity.js';
import { createInvite, parseInvite } from './invite.js';
import { Bus, Wires } from './test-doubles.js';
import { seededRandom } from '../pool/test-network.js';

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** A room whose parties are cleaned up. `join` resolves to the pool or to the error. */
function room(size, shared = {}) {
  const [invite, bus, wires] = [createInvite({ size }), new Bus(), new Wires()];
  const stop = new AbortController();
  const joins = [];
  const present = new Map();
  const join = (name, options = {}) => {
    const onPresence = (members) => present.set(name, members.map((it) => it.name).join());
    const base = { name, signaling: bus, transport: wires, signal: stop.signal, onPresence };
    const log = { level: 'critical' };
    joins.push(
      joinRoom(options.invite ?? invite, { ...base, log, ...shared, ...options }).catch(
        (error) => error,
      ),
    );
    return joins.at(-1);
  };
  onTestFinished(async () => {
    stop.abort();
    await Promise.all(joins.map(async (joined) => (await joined).close?.()));
  });
  const sees = (name, names) => eventually(() => expect(present.get(name)).toBe(names));
  const insider = (identity = Identity.generate()) => new Envelopes(parseInvite(invite), identity);
  const heard = () => bus.recording.map((bytes) => insider().open(bytes));
  return {
    invite,
    bus,
    wires,
    join,
    sees,
    insider,
    heard,
    all: (names) => Promise.all([...names].map((name) => join(name))),
  };
}

async function expectWorking(a, b) {
  await a.send(b.name, 'hello');
  expect(await b.recv(a.name)).toBe('hello');
}

describe('joining', () => {
  test('shows who is waiting, then gives all the same members and safety code', async () => {
    const { join, sees } = room(3);
    const identity = Identity.generate();
    const onProgress = vi.fn();
    const early = [
      join('b', { identity, onProgress }),
      join('c', { pins: { b: identity.publicKey } }),
    ];
    await sees('b', 'b,c');
    const pools = await Promise.all([join('a'), ...early]);
    const members = pools.map((pool) => ({ name: pool.name, publicKey: pool.identity.publicKey }));
    expect(members[1].publicKey).toBe(identity.publicKey);
    expect(pools[0].safetyCode).toMatch(/^\d{4} \d{4} \d{4}$/);
    for (const pool of pools)
      expect(pool).toMatchObject({ members, safetyCode: pools[0].safetyCode });
    expect(
      onProgress.mock.calls.map(([{ stage, done, total }]) => `${stage} ${done}/${total}`).join(),
    ).toBe('waiting 1/3,waiting 2/3,waiting 3/3,connecting 0/2,connecting 1/2,connecting 2/2');
  });

  test('takes an invite again, with a new room id and safety code', async () => {
    const { join } = room(2);
    const twice = async (name) => {
      const identity = Identity.generate();
      const first = await join(name, { identity });
      if (name === 'b') await sleep(100);
      await first.close();
      return [first, await join(name, { identity })];
    };
    const [[first, a], [, b]] = await Promise.all([twice('a'), twice('b')]);
    await expectWorking(a, b);
    expect(a.roomId).not.toBe(first.roomId);
    expect(a.safetyCode).not.toBe(first.safetyCode);
  });

  test('frees the seat of a party that gives up waiting', async () => {
    const { join, sees } = room(3);
    const controller = new AbortController();
    const [a, leaver] = [join('a'), join('b', { signal: controller.signal })];
    await sees('a', 'a,b');
    controller.abort();
    expect(await leaver).toMatchObject({ name: 'AbortError' });
    await sees('a', 'a');
    const [b] = await Promise.all([join('b'), join('c')]);
    await expectWorking(await a, b);
  });

  test('frees the seat of a dead party at the first tick after ten seconds', async () => {
    const { bus, join, sees } = room(3);
    void [join('a'), join('b')];
    await sees('a', 'a,b');
    bus.tamper = () => [];
    await sleep(50);
    const now = performance.now.bind(performance);
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
    onTestFinished(() => clock.mockRestore());
    const before = bus.recording.length;
    await sees('a', 'a');
    // Each hello marks a tick or two of one party.
    expect(bus.recording.length - before).toBeLessThan(6);
  });

  test('gets through signaling that loses, repeats and reorders', async () => {
    const { bus, all } = room(3);
    const random = seededRandom(1);
    bus.tamper = (message) => Array(Math.floor(0.85 + 1.6 * random())).fill(message);
    bus.delay = () => 30 * random();
    const [a, , c] = await all('abc');
    await expectWorking(a, c);
  });

  test('says who is there and how many are missing', async () => {
    const { join, sees } = room(4);
    void join('b');
    await sees('b', 'b');
    const error = await join('a', { timeout: 1500 });
    expect(error).toMatchObject({ name: 'TimeoutError', code: 'join_timeout' });
    expect(error.message).toContain('holds "a" and "b", and 2 of 4 parties are missing');
  });

  test('shows the relay neither names nor keys nor the secret', async () => {
    const { bus, invite, join } = room(2);
    const [{ identity }] = await Promise.all([join('alice-alice'), join('b')]);
    const recorded = Buffer.concat(bus.recording);
    const secrets = [
      'alice-alice',
      'hello',
      Buffer.from(identity.publicKey, 'hex'),
      parseInvite(invite).secret,
    ];
    expect(recorded.length).toBeGreaterThan(1000);
    for (const secret of secrets) expect(recorded.includes(secret)).toBe(false);
  });

  test.each([
    [{ name: '' }, 'invalid_name'],
    [{ timeout: -1 }, 'invalid_option'],
    [{ identity: new Uint8Array(32) }, 'invalid_option'],
    [{ pins: { b: 'abc' } }, 'invalid_option'],
    [{ pins: new Map([['b', '0'.repeat(64)]]) }, 'invalid_option'],
    [{ pins: { a: '0'.repeat(64) } }, 'invalid_option'],
    [{ pins: { b: '0'.repeat(64), c: '0'.repeat(64) } }, 'invalid_option'],
    [{ transport: undefined, iceTransportPolicy: 'relay' }, 'invalid_option'],
    [{ transport: undefined, iceServers: [{ urls: 'turn:127.0.0.1' }] }, 'invalid_option'],
    [{ transport: undefined, iceServers: [{ urls: '127.0.0.1' }] }, 'invalid_option'],
    [{ transport: undefined, bindAddress: 'loopback' }, 'invalid_option'],
    [{ route: 'relay' }, 'invalid_option'],
    [{ route: 'turn' }, 'invalid_option'],
    [{ signal: AbortSignal.abort() }, 'aborted'],
  ])('refuses the options %j', async (options, code) => {
    expect(await room(2).join('a', options)).toMatchObject({ code });
  });
});

describe('refusing', () => {
  test('a party with another secret finds nobody, and is told to check its invite', async () => {
    const { join } = room(2);
    void join('a');
    const error = await join('b', { invite: createInvite({ size: 2 }), timeout: 300 });
    expect(error.message).toMatch(/holds "b", and 1 of 2 .* same invite/);
  });

  test('a wrong key for a pinned name', async () => {
    const { join } = room(2);
    const pins = { b: Identity.generate().publicKey };
    expect(await Promise.all([join('a', { pins }), join('b')])).toMatchObject([
      { code: 'wrong_identity', party: 'b' },
      { code: 'identity_refused', party: 'a' },
    ]);
  });

  test("a stranger in a pinned party's seat", async () => {
    const { join } = room(2);
    void join('mallory');
    const error = await join('a', { pins: { b: Identity.generate().publicKey } });
    expect(error).toMatchObject({ code: 'unexpected_party', party: 'mallory' });
  });

  test('the second party of a name, while waiting and while running', async () => {
    const { join, sees } = room(3);
    const early = [join('a'), join('b')];
    await sees('a', 'a,b');
    expect(await join('b')).toMatchObject({ code: 'duplicate_name' });
    const [a, b] = await Promise.all([...early, join('c')]);
    expect(await join('b', { identity: b.identity })).toMatchObject({ code: 'duplicate_name' });
    await expectWorking(a, b);
  });

  test('a newcomer whose clock is a day behind, and not the party that was waiting', async () => {
    const { join, sees } = room(3);
    const early = [join('a'), join('b')];
    await sees('a', 'a,b');
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 86_400_000 });
    onTestFinished(() => void vi.useRealTimers());
    // Parties that seem equally senior are ordered at random, so one try could pass by luck.
    for (let n = 0; n < 8; n++) expect(await join('b')).toMatchObject({ code: 'duplicate_name' });
    const [a, b] = await Promise.all([...early, join('c')]);
    await expectWorking(a, b);
  });

  test('exactly one of two that come together under one name', async () => {
    const { bus, join } = room(3);
    bus.delay = () => 100;
    const twins = [join('b'), join('b')];
    expect(await Promise.race(twins)).toMatchObject({ code: 'duplicate_name' });
    const results = await Promise.all([join('a'), join('c'), ...twins]);
    expect(results.filter((it) => it instanceof Error)).toHaveLength(1);
  });

  test('a second seat for one identity', async () => {
    const { join, sees } = room(2);
    const identity = Identity.generate();
    const first = join('a', { identity });
    await sees('a', 'a');
    await sleep(50);
    expect(await join('b', { identity })).toMatchObject({ code: 'duplicate_identity' });
    expect((await Promise.all([first, join('c')]))[0].parties).toEqual(['a', 'c']);
  });

  test('a name that only seems different, while waiting and while running', async () => {
    const { join, sees } = room(2);
    const first = join('Zo\u00eb A');
    await sees('Zo\u00eb A', 'Zo\u00eb A');
    await sleep(50);
    const twins = [
      'Zoe\u0308 A',
      'Z\u00ado\u00eb A',
      'Zo\u00eb\u200d A\ufe0f',
      'Zo\u00eb\u00a0\uff21',
    ];
    for (const name of twins) expect(await join(name)).toMatchObject({ code: 'duplicate_name' });
    await Promise.all([first, join('Zoe A')]);
    expect(await join(twins[0])).toMatchObject({ code: 'duplicate_name' });
  });

  test('one party too many in a running room', async () => {
    const { join, all } = room(2);
    const [a, b] = await all('ab');
    const error = await join('c');
    expect(error.code).toBe('room_full');
    expect(error.message).toContain('taken by "a" and "b"');
    await expectWorking(a, b);
  });

  test.each([1, 2, 3, 4, 5])('the surplus of a rush for the seats (seed %i)', async (seed) => {
    const { bus, all } = room(3);
    const random = seededRandom(seed);
    bus.delay = () => 150 * random();
    const results = await all('abcde');
    const seated = results.filter((it) => !(it instanceof Error));
    expect(results.flatMap(({ code }) => code ?? [])).toEqual(['room_full', 'room_full']);
    for (const pool of seated) expect(pool.parties).toEqual(seated.map(({ name }) => name));
  });

  test('another version of the protocol', async () => {
    const { bus, join, heard, insider } = room(2);
    const joined = join('a');
    await eventually(() => expect(heard()).not.toEqual([]));
    const seen = [heard()[0].session];
    bus.inject(insider().seal({ type: 'hello', version: 3, count: 1, name: 'b', since: 0, seen }));
    expect(await joined).toMatchObject({ name: 'MismatchError', code: 'version_mismatch' });
    expect((await joined).message).toMatch(/"b" speaks version 3/);
  });

  test('a party of version 1, which gets a hello that it can read and refuse', async () => {
    const { bus, join, heard, insider } = room(2);
    const joined = join('a');
    await eventually(() => expect(heard()).not.toEqual([]));
    const [old, seen] = [insider(), [heard()[0].session]];
    bus.inject(old.seal({ type: 'hello', version: 1, count: 1, name: 'b', since: 17e11, seen }));
    expect(await joined).toMatchObject({ code: 'version_mismatch' });
    const hellos = heard().flatMap(({ message }) => (message.type === 'hello' ? [message] : []));
    // Version 1 heeds a hello that names its session, and whose `since` has not changed.
    expect(hellos.at(-1)).toMatchObject({
      version: 2,
      seen: [old.session],
      since: hellos[0].since,
    });
  });

  test('a second party of version 1, which answers after the first', async () => {
    const { bus, join, heard, insider } = room(3);
    const joined = join('a');
    await eventually(() => expect(heard()).not.toEqual([]));
    const [first, second] = [insider(), insider()];
    const hello = { type: 'hello', version: 1, count: 1, since: 17e11, seen: [heard()[0].session] };
    bus.inject(first.seal({ ...hello, name: 'b' }));
    await sleep(20);
    bus.inject(second.seal({ ...hello, name: 'c' }));
    expect(await joined).toMatchObject({ code: 'version_mismatch' });
    expect(heard().flatMap(({ message }) => message.seen ?? [])).toContain(second.session);
  });

  test('a party of version 1 that leaves when it has answered one of two', async () => {
    const { bus, join, sees, heard, insider } = room(3, { timeout: 10_000 });
    const joined = [join('a'), join('b')];
    await Promise.all([sees('a', 'a,b'), sees('b', 'a,b')]);
    const [old, seen] = [insider(), [heard()[0].session]];
    bus.inject(old.seal({ type: 'hello', version: 1, count: 1, name: 'c', since: 17e11, seen }));
    bus.inject(old.seal({ type: 'leave' }));
    for (const error of await Promise.all(joined)) {
      expect(error).toMatchObject({ code: 'version_mismatch' });
      expect(error.message).toMatch(/"c" speaks version 1/);
    }
    // Only the one that met it says so, or those who try again would never hear the end of it.
    expect(heard().filter(({ message }) => message.foreign)).toHaveLength(1);
  });

  test('messages that the relay alters', async () => {
    const { bus, all } = room(2, { timeout: 1000 });
    bus.tamper = (message) => [message.map((byte, at) => (at === 150 ? byte ^ 1 : byte))];
    expect(await all('ab')).toMatchObject(Array(2).fill({ code: 'signaling_altered' }));
  });

  test('a replay of an earlier meeting, and of its own messages', async () => {
    const { bus, wires, join, sees } = room(2);
    const identity = Identity.generate();
    const first = await Promise.all([join('a', { identity }), join('b')]);
    const recording = [...bus.recording];
    await Promise.all(first.map((pool) => pool.close()));
    const links = wires.ends.length;
    const again = join('a', { identity, timeout: 2500 });
    await sees('a', 'a');
    for (const message of [...recording, ...bus.recording.slice(-1)]) bus.inject(message);
    expect(await again).toMatchObject({ code: 'signaling_replayed' });
    expect((await again).message).toContain('holds "a", and 1 of 2');
    expect(wires.ends).toHaveLength(links);
  });

  test('a member that confirms another roster', async () => {
    const { join, wires } = room(2);
    const connect = (options) => {
      // The confirmation is the first long frame, and ends with the revealed value.
      const alter = (frame) =>
        frame.map((byte, at) => (at > 70 && at === frame.length - 1 ? ~byte : byte));
      return wires.connect({ ...options, onFrame: (frame) => options.onFrame(alter(frame)) });
    };
    void join('b');
    expect(await join('a', { transport: { connect } })).toMatchObject({
      code: 'roster_mismatch',
      party: 'b',
    });
  });
});

describe('a running room', () => {
  test('ignores noise, replays, and an invite holder who poses as a member', async () => {
    const { bus, wires, all, heard, insider } = room(2);
    const [a, b] = await all('ab');
    const to = heard().find(({ publicKey }) => publicKey === b.identity.publicKey).session;
    const offer = { type: 'dial', to, attempt: 9, signals: ['0'], failed: false };
    // Even a's own identity, in another session, may not speak for a.
    const hostile = [insider(a.identity), insider()].flatMap((it) => [
      it.seal(offer),
      it.seal({ type: 'leave' }),
    ]);
    const noise = [new Uint8Array(), new Uint8Array(500), new Uint8Array(1e6)];
    for (const message of [...noise, ...bus.recording, ...hostile]) bus.inject(message);
    await expectWorking(a, b);
    expect(wires.ends).toHaveLength(2);
  });

  test('replaces a link that goes silent, and delivers what it swallowed', async () => {
    const { wires, all } = room(2, { silenceTimeout: 4500 });
    const [a, b] = await all('ab');
    wires.down = true;
    const sent = a.send('b', 'swallowed');
    await sleep(10);
    wires.down = false;
    await sent;
    expect(await b.recv('a')).toBe('swallowed');
  });

  test('tells listeners when a link goes down, comes back and closes', async () => {
    const { wires, all } = room(2);
    const [a, b] = await all('ab');
    const [states, stopped] = [[], vi.fn()];
    a.onLinkChange(({ peer, route, state }) => states.push(`${peer} ${route} ${state}`));
    a.onLinkChange(stopped)();
    expect([...a.links()]).toEqual([['b', { peer: 'b', route: 'direct', state: 'up' }]]);
    wires.cut();
    expect(a.links().get('b').state).toBe('down');
    await expectWorking(a, b);
    await b.close();
    await eventually(() =>
      expect(states).toEqual(['b direct down', 'b direct up', 'b direct closed']),
    );
    expect(stopped).not.toHaveBeenCalled();
  });

  test('falls back on small frames where large ones take too long', async () => {
    const { wires, join } = room(2, { silenceTimeout: 4500 });
    const connect = (options) => {
      const link = wires.connect(options);
      let stuck = false;
      const send = (frame) => (stuck ||= frame.length > 2 ** 14) || link.send(frame);
      return { ...link, maxFrameSize: 2 ** 18, send };
    };
    const [a, b] = await Promise.all(
      ['a', 'b'].map((name) => join(name, { transport: { connect } })),
    );
    await a.send('b', new Uint8Array(1e6));
    expect(await b.recv('a')).toHaveLength(1e6);
  });

  test('reports a party that stays silent, to idle listeners too', async () => {
    const { wires, all } = room(2, { silenceTimeout: 1000 });
    const [a, b] = await all('ab');
    wires.down = true;
    const lost = { name: 'PeerLostError', code: 'peer_lost' };
    const reports = [
      new Promise((resolve) => a.onPeerLost(resolve)),
      b.recv('a').catch((error) => error),
    ];
    expect(await Promise.all(reports)).toMatchObject([
      { ...lost, party: 'b' },
      { ...lost, party: 'a' },
    ]);
  });

  test('keeps an idle link, and does not blame the others for its own pause', async () => {
    const { wires, all } = room(2, { silenceTimeout: 1000 });
    const [a, b] = await all('ab');
    await sleep(1300);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1300);
    await sleep(200);
    await expectWorking(a, b);
    expect(wires.ends).toHaveLength(2);
  });

  test('does not reconnect when retries is 0', async () => {
    const { wires, all } = room(2, { retries: 0 });
    const [a] = await all('ab');
    wires.cut();
    await expect(a.recv('b')).rejects.toMatchObject({ code: 'peer_lost', party: 'b' });
    expect(wires.ends).toHaveLength(2);
  });

  test.each([{ timeout: 2000 }, { timeout: Infinity, silenceTimeout: 500 }])(
    'points both ends to STUN and TURN when no link can be made (%j)',
    async (options) => {
      const { wires, join } = room(2);
      wires.down = true;
      const errors = await Promise.all([join('a', options), join('b')]);
      expect(errors).toMatchObject(
        ['b', 'a'].map((party) => ({ code: 'connection_failed', party })),
      );
      expect(errors[0].message).toMatch(/STUN.*TURN/);
    },
  );
});
