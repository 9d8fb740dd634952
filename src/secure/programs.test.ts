// What a programmer meets: lists, several results, and the errors for slips.
import { describe, expect, test } from 'vitest';
import { coroutine, encoding } from './index.js';
import { codes, enter, run, settle } from './program.test-support.js';

const all = (code) => Array(3).fill(code);

describe('shapes', () => {
  test('lists of different lengths, empty ones too, in the order of their owners', async () => {
    const lists = { a: [5, 1, 9], b: [], c: [4] };
    const result = await run(async (secure, { name }) => {
      const value = lists[name];
      const parts = await secure.inputLists({ type: 'integer', value, from: ['c', 'b', 'a'] });
      const rows = await secure.inputLists({
        type: 'fixed',
        columns: 2,
        value: value.map((x) => [x, x / 2]),
      });
      const joined = secure.concat(parts);
      return secure.open([...parts, secure.median(joined), secure.concat(rows), rows[1]]);
    });
    expect(result).toEqual([[4n], [], [5n, 1n, 9n], 4.5, [5, 1, 9, 4].map((x) => [x, x / 2]), []]);
  });

  test('operations take an empty array', async () => {
    const results = await run((secure) => {
      const x = enter(secure, 'fixed', []);
      const rows = secure.constant({ type: 'fixed', shape: [0, 2], value: [] });
      return secure.open([
        ...['mul', 'div', 'lt', 'eq'].map((name) => secure[name](x, x)),
        ...['sqrt', 'exp', 'sort', 'shuffle', 'prefixSums'].map((name) => secure[name](x)),
        secure.random({ type: 'fixed', shape: [0] }),
        secure.mean([x, x]),
        secure.sum(x),
        secure.dot(x, x),
        secure.at(x, enter(secure, 'integer', 0)),
        secure.matmul(secure.transpose(rows), x),
      ]);
    });
    expect(results).toEqual([...Array(11).fill([]), 0, 0, 0, [0, 0]]);
  });

  test('a shape comes from the value where every party gives one', async () => {
    const result = await run((secure, { rank }) => {
      const votes = secure.inputAll({ type: 'integer', value: [rank, 1] });
      return secure.open(
        secure.add(secure.sum(votes), secure.constant({ type: 'integer', value: [10, 20] })),
      );
    });
    expect(result).toEqual([13n, 23n]);
  });

  test('the value of a party that is no owner is ignored, whatever its shape', async () => {
    const program = (secure, { name }) =>
      secure.open(secure.inputAll({ from: ['a'], type: 'integer', value: name === 'a' ? 7 : [1] }));
    expect(await run(program)).toEqual([7n]);
  });

  test("an owner's array with no shape says what to do", async () => {
    const [{ reason }] = await settle((secure) =>
      secure.input({ from: 'a', type: 'integer', value: [1, 2] }),
    );
    expect([reason.code, reason.message]).toEqual([
      'invalid_shape',
      expect.stringContaining('inputLists'),
    ]);
  });

  test('140,000 scalars can be stacked and added', async () => {
    const result = await run((secure) => {
      const list = Array(140_000).fill(enter(secure, 'integer', 3));
      return secure.open([secure.sum(secure.stack(list)), secure.sum(list)]);
    });
    expect(result).toEqual([420_000n, 420_000n]);
  });
});

test('a coroutine returns several secrets, and coroutines nest deeply', async () => {
  const auction = coroutine(
    [{ type: 'integer' }, { type: 'fixed', shape: (bids) => bids.shape }],
    (secure, bids) => [secure.argmax(bids), secure.sort(bids, { descending: true })],
  );
  const nested = coroutine({ type: 'integer' }, (secure, x, depth) =>
    depth > 0 ? nested(secure, x, depth - 1) : secure.abs(x),
  );
  const result = await run((secure) => {
    const [winner, bids] = auction(secure, enter(secure, 'fixed', [2, 7.5, 3]));
    return secure.open({ winner: nested(secure, winner, 130), price: bids.at(1) });
  });
  expect(result).toEqual({ winner: 1n, price: 3 });
});

describe('wrong numbers', () => {
  test.each([5, 9])('an exact product is exact among %i parties', async (size) => {
    const program = (secure) => {
      const x = enter(secure, 'fixed', Array(100).fill(2));
      return secure.open([secure.floor(secure.mul(x, secure.add(x, 1))), secure.mul(x, 3)]);
    };
    expect(await run(program, { size })).toEqual([Array(100).fill(6n), Array(100).fill(6)]);
  });

  test.each([3, 5])('a public factor keeps its digits among %i parties', async (size) => {
    const values = Array.from({ length: 200 }, (_, i) => 2 ** 32 - 1 - i);
    const program = (secure) => secure.open(secure.mul(enter(secure, 'fixed', values), 0.1));
    const products = await run(program, { size, integerBits: 32 });
    // In units of 2^-55, which hold the double 0.1 exactly.
    const exactly = (x) => BigInt(x * 2 ** 55);
    const errors = products.map((x, i) => Number(exactly(x) - BigInt(values[i]) * exactly(0.1)));
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(2 ** (55 - 16));
  });

  test('a quotient near a half is rounded rightly', async () => {
    const program = (secure) => {
      const [x, y] = [enter(secure, 'integer', 1), enter(secure, 'integer', [131_200, 131_071])];
      return secure.open([secure.div(x, y), secure.div(x, 131_200), secure.div(x, 131_071)]);
    };
    expect(await run(program)).toEqual([[0, 2 ** -16], 0, 2 ** -16]);
  });

  test.each([
    ['integer', 2n ** 62n, 2],
    ['integer', 2n ** 36n, 2],
    ['integer', 2n ** 32n, 4],
    ['fixed', 2 ** 62, 2],
  ])('an overflow is noticed: %s %s squared %i times', async (type, value, times) => {
    const results = await settle((secure) => {
      let x = enter(secure, type, value);
      for (let i = 0; i < times; i++) x = secure.mul(x, x);
      return secure.open(x, { to: ['b'] });
    });
    expect(codes(results)[1]).toBe('overflow');
  });

  test('so is that of exp, however far', async () => {
    const program = (secure) => secure.open(secure.exp(enter(secure, 'fixed', 2 ** 60)));
    expect(codes(await settle(program))).toContain('overflow');
  });
});

describe('slips', () => {
  test.each(['to', 'receivers'])('"%s" chooses who sees one value or several', async (option) => {
    const results = await settle((secure) => {
      const x = enter(secure, 'integer', 42);
      return Promise.all([x, [x]].map((given) => secure.open(given, { [option]: ['b'] })));
    });
    const none = [undefined, undefined];
    expect(results.map(({ value }) => value)).toEqual([none, [42n, [42n]], none]);
  });

  test.each([
    [{ receiver: 'a' }],
    [['a']],
    ['a'],
    [{ only: ['a'] }],
    [{ parties: ['a'] }],
    [{ to: ['a'], receivers: ['b'] }],
  ])('open(x, %j) opens nothing', async (options) => {
    const ids = [];
    const results = await settle((secure) => secure.open(enter(secure, 'integer', 1), options), {
      network: { onMessage: ({ id }) => ids.push(id) },
    });
    expect(codes(results)).toEqual(all('invalid_option'));
    expect(ids.filter((id) => id?.endsWith('open'))).toEqual([]);
  });

  test.each([
    ['too many secrets', (secure, x) => secure.mean(x, x)],
    ['too many secrets', (secure, x) => secure.and(x, x, x)],
    ['too many secrets', (secure, x) => secure.sort(x, x)],
    ['{ descending: true }', (secure, x) => secure.sort(x, (a, b) => b - a)],
    ['no option "order"', (secure, x) => secure.sort(x, { order: 'desc' })],
  ])('an argument that would be passed over is refused: %s', async (words, slip) => {
    const results = await settle((secure) => slip(secure, enter(secure, 'integer', [1, 2])));
    for (const { reason } of results) expect(reason.message).toContain(words);
  });

  test('an operation still serves as the callback of map and reduce', async () => {
    const results = await settle((secure) => {
      const xs = [1, 2, 3].map((value) => enter(secure, 'integer', value));
      return secure.open(xs.map(secure.neg).reduce(secure.add));
    });
    expect(results.map(({ value }) => value)).toEqual([-6n, -6n, -6n]);
  });

  test.each([
    ['threshold', () => 1, { treshold: 2 }],
    ['max', (secure) => secure.input({ from: 'a', type: 'integer', value: 1, maximum: 0 })],
    ['min', (secure) => secure.inputAll({ type: 'integer', value: 1, minimum: 2 })],
    ['from', (secure) => secure.inputLists({ type: 'integer', value: [], form: ['a'] })],
    ['shape', (secure) => secure.constant({ type: 'integer', value: 1, shap: [] })],
    ['bits', (secure) => secure.random({ type: 'integer', bit: 3 })],
    ['descending', (secure) => secure.sort(enter(secure, 'fixed', [1]), { decending: true })],
    ['tolerance', (secure) => secure.inverse(enter(secure, 'fixed', [[1]]), { tolerence: 1 })],
    ['shape', () => coroutine({ type: 'fixed', shapes: [2] }, () => undefined)],
    ['fractionalBits', () => encoding.fixedPoint({ fractionBits: 2 })],
  ])('a near miss of "%s" is refused (%#)', async (name, program, options) => {
    const [{ reason }] = await settle(program, options);
    expect([reason.code, reason.message]).toEqual([
      'invalid_option',
      expect.stringContaining(`"${name}"?`),
    ]);
  });

  test.each([
    ['not_a_number', (secure, x) => x > x.at(0)],
    ['not_a_number', (secure, x) => x + 1],
    ['not_a_number', (secure, x) => Math.max(x, 1)],
    ['invalid_secret', (secure, x) => secure.and(x, true)],
    ['invalid_secret', (secure, x) => secure.at(x, x)],
    ['invalid_secret', (secure, x) => secure.at(x, 0)],
    ['invalid_secret', (secure, x) => secure.open([x, 1])],
    ['invalid_secret', (secure, x) => secure.open(Promise.resolve(x))],
    ['invalid_option', (secure, x) => secure.sort(secure.stack([x, x]))],
    ['invalid_option', (secure, x) => secure.sort(x, x)],
    ['invalid_shape', (secure, x) => secure.sort([x.at(0), x.at(1)])],
    ['invalid_shape', (secure, x) => secure.shuffle([x, secure.slice(x, 1)])],
    ['invalid_shape', (secure, x) => secure.concat([x, secure.floor(x)])],
    ['invalid_shape', (secure, x) => secure.slice(x, 0.5)],
    ['invalid_shape', (secure, x) => secure.variance(x.at(0))],
    ['invalid_shape', (secure, x) => secure.max(secure.slice(x, 2))],
    ['invalid_shape', (secure, x) => secure.inverse(x)],
    ['invalid_shape', (secure) => secure.inputLists({ type: 'fixed', value: [[1]] })],
    ['unknown_party', (secure, x) => secure.open(x, { to: null })],
    ['invalid_value', (secure, x) => secure.quantile(x, 50)],
  ])('%s (%#)', async (code, slip) => {
    const results = await settle((secure) => slip(secure, enter(secure, 'fixed', [1, 2])));
    expect(codes(results)).toEqual(all(code));
  });

  test('a secret can still be printed', async () => {
    expect(await run((secure) => `${enter(secure, 'integer', 1)}`)).toBe('[object Object]');
  });
});

describe('a mismatch names the step and the operations', () => {
  async function messages(program, network) {
    const results = await settle(program, { network });
    expect(codes(results)).toEqual(all('program_mismatch'));
    return results.map(({ reason }) => reason.message);
  }

  test('for another operation, also after an opening and before several', async () => {
    const [first, , last] = await messages(async (secure, { name }) => {
      const x = enter(secure, 'integer', [1, 2]);
      await secure.open(x);
      const y = name === 'c' ? secure.sort(x) : secure.mul(x, x);
      return Promise.all([secure.open(secure.lt(y, 0)), secure.open(y)]);
    });
    expect(first).toMatch(/^At step 3, "a" asked for mul\(integer \[2\], .* and "c" for sort\(/);
    expect(last).toMatch(/^At step 3, "c" asked for sort\(.* and "a" for mul\(/);
  });

  test('for lists of different lengths, and blames no one', async () => {
    const [first] = await messages((secure, { rank }) => {
      const value = Array(rank).fill(1);
      return secure.open(secure.inputAll({ type: 'integer', shape: [rank], value }));
    });
    expect(first).toMatch(/^At step 1, .*integer \[0\] and "b" .*integer \[1\].*"inputLists"/);
  });

  test.each([
    ['number', (secure, x, rank) => secure.mul(x, 100 + rank)],
    ['index', (secure, x, rank) => x.at(rank)],
  ])('for a private %s, before anything is computed from it', async (_, slip) => {
    const labels = new Set();
    const onMessage = ({ id }) => labels.add(id?.replace(/.*\./, ''));
    const program = async (secure, { rank }) => {
      const tested = secure.lt(slip(secure, enter(secure, 'integer', [1, 2, 3]), rank), 3);
      await new Promise((resolve) => setTimeout(resolve, 50));
      return secure.open(tested);
    };
    await messages(program, { onMessage });
    expect([labels.has('program'), labels.has('masked')]).toEqual([true, false]);
  });

  test('inside a coroutine', async () => {
    const inner = coroutine({ type: 'integer' }, (secure, x, odd) => (odd ? secure.abs(x) : x));
    const [first] = await messages((secure, { rank }) =>
      secure.open(inner(secure, enter(secure, 'integer', 1), rank === 1)),
    );
    expect(first).toMatch(/^At step 1 of the coroutine at step 2, "a" asked for return.* for abs/);
  });

  test('for a private value used as a public number, and sends nothing to guess it from', async () => {
    const slip = async () => {
      const sent = [];
      const onMessage = ({ id, bytes }) =>
        sent.push({ id, hex: Buffer.from(bytes).toString('hex') });
      const texts = await messages(
        (secure, { rank }) =>
          secure.open(secure.neg(secure.add(enter(secure, 'integer', 1), 52_000 + rank))),
        { onMessage },
      );
      for (const text of texts)
        expect(text).toMatch(/^At step 2, all asked for add.*public numbers/);
      return sent.filter(({ id }) => id !== undefined);
    };
    // Whatever a guess could be tested against would be the same in two runs.
    const [first, second] = [await slip(), await slip()];
    const repeated = first.filter(({ hex }) => second.some((other) => other.hex === hex));
    expect(repeated.filter(({ id }) => !id.endsWith('steps'))).toEqual([]);
    for (const { hex } of repeated) expect(Buffer.from(hex, 'hex').toString()).not.toContain('520');
  });
});
