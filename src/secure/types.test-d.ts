// Checked by the type checker, and never run.
import { expectTypeOf } from 'vitest';
import { coroutine, encoding, type Secret, type Secure } from './index.js';

declare const secure: Secure;
const count = secure.input({ from: 'a', type: 'integer' });
const vector = secure.input({ from: 'a', type: 'fixed', shape: [3] });
const matrix = secure.random({ type: 'boolean', shape: [2, 3] });

expectTypeOf(secure.add(count, 1)).toEqualTypeOf<Secret<'integer', 0>>();
expectTypeOf(secure.mul(count, vector)).toEqualTypeOf<Secret<'fixed', 1>>();
expectTypeOf(secure.sum([count, count])).toEqualTypeOf<Secret<'integer', 0>>();
expectTypeOf(matrix.at(0)).toEqualTypeOf<Secret<'boolean', 1>>();
expectTypeOf(secure.open(count)).toEqualTypeOf<Promise<bigint>>();
expectTypeOf(secure.open(secure.matmul(matrix, vector))).toEqualTypeOf<Promise<number[]>>();
expectTypeOf(secure.open(secure.lt(0, matrix))).toEqualTypeOf<Promise<boolean[][]>>();
expectTypeOf(secure.open(count, { receivers: ['a'] })).toEqualTypeOf<Promise<bigint | undefined>>();

const norm = coroutine({ type: 'fixed' }, (own, x: Secret<'fixed', 1>) => own.dot(x, x));
const twice = coroutine({ type: 'fixed', shape: [2, 3] }, (own, x: Secret<'fixed', 1>) =>
  Promise.resolve(own.stack([x, x])),
);
const double = coroutine(
  { type: 'fixed', shape: (x: Secret<'fixed', 1>) => x.shape },
  (own, x: Secret<'fixed', 1>) => own.add(x, x),
);
expectTypeOf(norm(secure, vector)).toEqualTypeOf<Secret<'fixed', 0>>();
expectTypeOf(twice(secure, vector)).toEqualTypeOf<Secret<'fixed', 2>>();
expectTypeOf(double(secure, vector)).toEqualTypeOf<Secret<'fixed', 1>>();
expectTypeOf(norm).parameter(1).toEqualTypeOf<Secret<'fixed', 1>>();
expectTypeOf(count).not.toExtend<Secret<'integer', 1>>();

expectTypeOf(encoding.fixedPoint().encode([[1], [2]], 7n)).toExtend<bigint[][]>();
expectTypeOf(encoding.boolean().decode(null, 7n)).toEqualTypeOf<null>();

// A shape comes from the value where every party gives one. Where only the owner does, it cannot.
declare const untyped: ReturnType<typeof JSON.parse>;
const pair = secure.constant({ type: 'integer', value: [1, 2] });
expectTypeOf(pair).toEqualTypeOf<Secret<'integer', 1>>();
expectTypeOf(secure.inputAll({ type: 'fixed', value: [[1]] })).toEqualTypeOf<
  Secret<'fixed', 2>[]
>();
// eslint-disable-next-line @typescript-eslint/no-unsafe-assignment
expectTypeOf(secure.input({ from: 'a', type: 'fixed', value: untyped })).toEqualTypeOf<
  Secret<'fixed', 0>
>();
// eslint-disable-next-line @typescript-eslint/no-unsafe-assignment
const loose = { type: 'integer', value: untyped } as const;
expectTypeOf(secure.inputAll(loose)).toEqualTypeOf<Secret<'integer', 0>[]>();
expectTypeOf(secure.constant(loose)).toEqualTypeOf<Secret<'integer', 0>>();
expectTypeOf(secure.input({ from: 'a', type: 'fixed', shape: [2], value: [1, 2] })).toEqualTypeOf<
  Secret<'fixed', 1>
>();
// @ts-expect-error The others cannot know its shape.
// eslint-disable-next-line @typescript-eslint/no-deprecated
secure.neg(secure.input({ from: 'a', type: 'integer', value: [1, 2] }));
expectTypeOf(secure.inputLists({ type: 'fixed', value: [] })).resolves.toEqualTypeOf<
  Secret<'fixed', 1>[]
>();
expectTypeOf(secure.inputLists({ type: 'fixed', columns: 2 })).resolves.toEqualTypeOf<
  Secret<'fixed', 2>[]
>();

expectTypeOf(secure.open(count, { to: ['a'] })).resolves.toEqualTypeOf<bigint | undefined>();
expectTypeOf(secure.open([count, vector])).resolves.toEqualTypeOf<[bigint, number[]]>();
expectTypeOf(secure.open({ count })).resolves.toEqualTypeOf<{ count: bigint }>();
expectTypeOf(secure.open([count], { to: ['a'] })).resolves.toEqualTypeOf<[bigint] | undefined>();
expectTypeOf(secure.and(matrix, true)).toEqualTypeOf<Secret<'boolean', 2>>();
expectTypeOf(secure.at(matrix, count)).toEqualTypeOf<Secret<'boolean', 1>>();
expectTypeOf(secure.at(vector, pair)).toEqualTypeOf<Secret<'fixed', 1>>();
expectTypeOf(secure.sort([matrix, pair], { by: pair })).toEqualTypeOf<
  [Secret<'boolean', 2>, Secret<'integer', 1>]
>();
expectTypeOf(secure.quantile(vector, [0.1, 0.9])).toEqualTypeOf<Secret<'fixed', 1>>();
expectTypeOf(secure.argmax([count, count])).toEqualTypeOf<Secret<'integer', 0>>();

const several = coroutine(
  [
    { type: 'boolean' },
    { type: 'fixed', shape: [3] },
    { type: 'fixed', shape: (x: Secret<'fixed', 1>) => x.shape },
  ],
  (own, x: Secret<'fixed', 1>) => [own.lt(x.at(0), 0), own.abs(x), x],
);
expectTypeOf(several(secure, vector)).toEqualTypeOf<
  [Secret<'boolean', 0>, Secret<'fixed', 1>, Secret<'fixed', 1>]
>();
