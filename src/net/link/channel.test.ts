// Frames are written out by hand here, from docs/formats.md.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Hub } from '../pool/hub.js';
import { runProtocol, runUserProtocol } from '../pool/protocol.js';
import { poolSettings } from '../pool/settings.js';
import { ScopedPool } from '../pool/scoped-pool.js';

/** The pool of "a", with the test at the other end of its link to "b". */
function attached(options = {}) {
  const hub = new Hub({ name: 'a', parties: ['a', 'b'], roomId: '' }, poolSettings(options));
  const { channel } = hub.peers.get('b');
  const sent = [];
  channel.attach({
    maxFrameSize: 2 ** 16,
    send: (frame) => sent.push(Buffer.from(frame)),
    close: () => undefined,
  });
  channel.receive(frame(0, 0));
  return { pool: ScopedPool.of(hub), channel, sent };
}

function frame(type, position, payload = Buffer.alloc(0)) {
  const head = Buffer.alloc(7, type);
  head.writeUIntBE(position, 1, 6);
  return Buffer.concat([head, payload]);
}

function record(kind, address, body, size = body.length) {
  const head = Buffer.alloc(7, kind);
  head.writeUInt16BE(address.length, 1);
  head.writeUInt32BE(size, 3);
  return Buffer.concat([head, Buffer.from(address), Buffer.from(body)]);
}

const nextTask = () => new Promise((resolve) => setImmediate(resolve));
/** MessagePack for [1, nil, 42]. */
const FORTY_TWO = [0x93, 1, 0xc0, 42];

test('writes the documented bytes, several records to a frame', async () => {
  const { pool, sent } = attached({ messageTimeout: Infinity });
  void pool.send('b', 42);
  void pool.scope('s').send('b', 42, { id: 'x' });
  await nextTask();
  const records = [record(0, '[[],null]', FORTY_TWO), record(0, '[[["user","s"]],"x"]', FORTY_TWO)];
  expect(sent).toEqual([frame(0, 0), frame(0, 0, Buffer.concat(records))]);
});

test('reads a stream that is cut into frames anywhere', async () => {
  const stream = Buffer.concat(Array(3).fill(record(0, '[[],"x"]', FORTY_TWO)));
  const cuts = fc.array(fc.nat(stream.length));
  await fc.assert(
    fc.asyncProperty(cuts, async (points) => {
      const { pool, channel } = attached();
      const edges = [0, ...points.sort((x, y) => x - y), stream.length];
      edges
        .slice(1)
        .forEach((end, i) => channel.receive(frame(0, 0, stream.subarray(edges[i], end))));
      const values = await Promise.all([1, 2, 3].map(() => pool.recv('b', { id: 'x' })));
      expect(values).toEqual([42, 42, 42]);
    }),
  );
});

test('lets a reply carry the confirmation', async () => {
  const { pool, channel, sent } = attached({ messageTimeout: Infinity });
  const message = record(0, '[[],null]', FORTY_TWO);
  void pool.recv('b').then((value) => pool.send('b', value));
  channel.receive(frame(0, 0, message));
  await nextTask();
  await nextTask();
  expect(sent.slice(1)).toEqual([frame(0, message.length, message)]);
});

test('confirms unhurried data only with a frame that goes back anyway', async () => {
  const { pool, channel, sent } = attached({ messageTimeout: Infinity });
  const message = record(0, '[[],null]', FORTY_TWO);
  channel.receive(frame(5, 0, message));
  expect(await pool.recv('b')).toBe(42);
  await nextTask();
  await nextTask();
  expect(sent).toHaveLength(1);
  channel.receive(frame(1, 0));
  expect(sent.slice(1)).toEqual([frame(0, message.length)]);
});

test.each([
  ["the library's", runProtocol, [0, 5, 0, 5, 0, 5, 0]],
  ["a user's", (pool, name, _, body) => runUserProtocol(pool, name, body), [0, 0, 0, 0, 0, 0, 0]],
])('%s protocol asks at once for the confirmations that it needs', async (_, run, types) => {
  const { pool, channel, sent } = attached({ messageTimeout: Infinity });
  const confirm = () =>
    channel.receive(
      frame(
        0,
        sent.reduce((sum, it) => sum + it.length - 7, 0),
      ),
    );
  await run(pool, 'p', {}, async (scope) => {
    const steps = [
      confirm,
      () => scope.post('b', 1),
      () => void scope.send('b', 2),
      () => scope.post('b', new Uint8Array(10_000)),
      // Now more than 16 KiB are unconfirmed.
      () => scope.post('b', new Uint8Array(10_000)),
      confirm,
      () => scope.post('b', 3),
      () => undefined,
    ];
    for (const step of steps) await nextTask().then(step);
  });
  await nextTask();
  // The first and the last of these carry the protocol's status.
  expect(sent.slice(1).map(([type]) => type)).toEqual(types);
});

test('has at most 4 MiB unconfirmed, in frames as large as the link takes', async () => {
  const { pool, channel, sent } = attached({ messageTimeout: Infinity });
  const streamed = () => sent.reduce((sum, { length }) => sum + length - 7, 0);
  void pool.send('b', new Uint8Array(2 ** 24));
  await nextTask();
  const first = streamed();
  expect(first).toBeGreaterThan(2 ** 21);
  expect(first).toBeLessThanOrEqual(2 ** 22);
  channel.receive(frame(0, first));
  expect(streamed()).toBe(2 * first);
  expect(new Set(sent.slice(1).map(({ length }) => length))).toEqual(new Set([2 ** 16]));
});

test('refuses a message over its own limit from the head alone, and again on a new link', async () => {
  const { pool, channel, sent } = attached();
  channel.receive(frame(0, 0, record(0, '[[],null]', [], 2 ** 32 - 1)));
  expect(sent[1]).toEqual(frame(2, 0));
  await expect(pool.recv('b')).rejects.toMatchObject({ code: 'message_too_large', party: 'b' });
  const resent = [];
  channel.attach({ maxFrameSize: 1024, send: (bytes) => resent.push(Buffer.from(bytes)) });
  expect(resent).toEqual([frame(2, 0), frame(0, 16)]);
});

test.each([
  ['a short frame', Buffer.of(0)],
  ['an unknown frame', frame(9, 0)],
  ['a confirmation of what was never sent', frame(0, 5)],
  ['an unknown record', frame(0, 0, record(9, '[[],null]', []))],
  ['an address that is not JSON', frame(0, 0, record(0, '[', []))],
  ['a scope of no known owner', frame(0, 0, record(0, '[[["x","s"]],null]', []))],
  [
    'a status that names a stranger',
    frame(0, 0, record(2, '[[],null]', '{"party":"x","code":"c"}')),
  ],
  [
    'a status with text for a code',
    frame(0, 0, record(2, '[[],null]', '{"party":"b","code":"A b"}')),
  ],
  ['an attachment of 100 MB', frame(0, 0, record(1, '[[],"k"]', [], 1e8))],
  [
    'endless refused messages',
    frame(0, 0, Buffer.concat(Array(1100).fill(record(0, '[[],"y"]', FORTY_TWO)))),
  ],
])('disconnects a party that sends %s, and names it', async (_, bytes) => {
  const { pool, channel } = attached({ maxQueuedBytes: 4096 });
  channel.receive(bytes);
  await expect(pool.recv('b')).rejects.toMatchObject({ code: 'bad_frame', party: 'b' });
});

test('names the sender of a body that is not a message', async () => {
  const { pool, channel } = attached();
  channel.receive(frame(0, 0, record(0, '[[],null]', [0xc1])));
  await expect(pool.recv('b')).rejects.toMatchObject({ code: 'bad_message', party: 'b' });
});
