import { describe, expect, onTestFinished, test } from 'vitest';
import { Workers } from '../compute/workers.js';
import { connect } from '../node/connect.js';
import { startRelay } from '../node/relay.js';
import { Communicator } from './communicator/communicator.js';
import { Logger } from './communicator/logger.js';
import { agree } from './pool/agree.js';
import { runUserProtocol } from './pool/protocol.js';
import { runParties } from './pool/run-parties.js';
import { createTestNetwork } from './pool/test-network.js';
import { createInvite } from './room/invite.js';
import { joinRoom } from './room/join-room.js';

/** Three parties, and who has received what. */
function three() {
  const seen = [];
  const onMessage = ({ receiver, value }) => seen.push(`${receiver}: ${value}`);
  const { pools, close } = createTestNetwork(['a', 'b', 'c'], { onMessage });
  onTestFinished(close);
  const ranks = pools.map((pool) => new Communicator(pool));
  const flushed = async () => (await close(), seen);
  return { pool: pools[0], world: ranks[0], ranks, flushed };
}

describe('choosing who sees a value', () => {
  test.each(['to', 'receivers'])('broadcast sends only to those in "%s"', async (name) => {
    const { pool, flushed } = three();
    await pool.broadcast('secret', { [name]: ['c'] });
    expect(await flushed()).toEqual(['c: secret']);
  });

  test.each(['to', 'receivers'])('scatterv keeps the order of "%s"', async (name) => {
    const scatter = (rank) => rank.scatterv(0, ['x', 'y'], { [name]: [2, 1] });
    expect(await Promise.all(three().ranks.map(scatter))).toEqual([undefined, 'y', 'x']);
  });

  test.each([
    [['c']],
    ['c'],
    [null],
    [new Set(['c'])],
    [{ receiver: 'c' }],
    [{ only: ['c'] }],
    [{ to: ['b'], receivers: ['c'] }],
  ])('every such call refuses the options %j, and sends nothing', async (options) => {
    const { pool, world, flushed } = three();
    const calls = [
      pool.broadcast('secret', options),
      world.broadcast(0, 'secret', options),
      world.allgather('secret', options),
      world.scatter(0, ['x', 'y', 'z'], options),
      world.scatterv(0, ['x'], options),
    ];
    const codes = await Promise.all(calls.map((call) => call.catch(({ code }) => code)));
    expect(codes).toEqual(Array(5).fill('invalid_option'));
    expect(await flushed()).toEqual([]);
  });

  test('a call that sends to every rank refuses to be narrowed', async () => {
    const { world, flushed } = three();
    await expect(world.broadcast(0, 1, { to: [1] })).rejects.toThrow(/every rank.*scatterv/);
    await expect(world.allgather(1, { receivers: [1] })).rejects.toThrow(/every rank/);
    await expect(world.scatter(0, [1, 2, 3], { to: [1] })).rejects.toThrow(/every rank/);
    await expect(world.scatterv(0, [1, 2], { to: [1, 2], receivers: [2, 1] })).rejects.toThrow(
      /differ/,
    );
    expect(await flushed()).toEqual([]);
  });
});

const invite = createInvite({ size: 2 });
const slip = { timeuot: 1 };

test.each([
  ['send', 'timeout', ({ pool }) => pool.send('b', 1, slip)],
  ['recv', 'schema', ({ pool }) => pool.recv('b', { shema: 1 })],
  ['recvAll', 'from', ({ pool }) => pool.recvAll({ form: ['b'] })],
  ['agree', 'timeout', ({ pool }) => agree(pool, {}, slip)],
  ['runProtocol', 'parties', ({ pool }) => runUserProtocol(pool, 'p', () => 1, { partes: [] })],
  ['runParties', 'messageTimeout', () => runParties(2, () => 1, { messageTimout: 1 })],
  ['the log', 'level', () => runParties(2, () => 1, { log: { levl: 'info' } })],
  ['createTestNetwork', 'cutRate', () => createTestNetwork(2, { cutrate: 0.5 })],
  ['Workers', 'size', () => new Workers({ sise: 1 })],
  ['createInvite', 'relay', () => createInvite({ size: 2, relays: 'ws://127.0.0.1' })],
  ['joinRoom', 'pins', () => joinRoom(invite, { name: 'a', pin: {} })],
  ['connect', 'route', () => connect({ routes: 'relay' })],
  ['startRelay', 'maxRooms', () => startRelay({ port: 0, maximumRooms: 1 })],
  ['a communicator', 'timeout', ({ pool }) => new Communicator(pool, slip)],
  ['its send', 'tag', ({ world }) => world.send(1, 1, { tags: 1 })],
  ['its recv', 'tag', ({ world }) => world.recv(1, { tags: 1 })],
  ['gather', 'timeout', ({ world }) => world.gather(1, 1, slip)],
  ['barrier', 'timeout', ({ world }) => world.barrier(slip)],
  ['split', 'order', ({ world }) => world.split('x', { ordr: 1 })],
  ['shrink', 'timeout', ({ world }) => world.shrink(slip)],
  ['a logger', 'sync', ({ world }) => new Logger(world, { synch: false })],
  ['its calls', 'ranks', ({ world }) => new Logger(world).info('x', { rank: 0 })],
])('%s refuses a near miss of "%s"', async (_, meant, call) => {
  await expect(async () => call(three())).rejects.toThrow(`Did you mean "${meant}"?`);
});

test('other names in the options of a call that reveals nothing are left alone', async () => {
  const results = await runParties(2, (pool) => agree(pool, { x: 1 }, { mine: true }));
  expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'fulfilled']);
});
