// Sorting and shuffling.
import { InputError } from '../../errors.js';
import { concat } from '../../math/arrays.js';
import { MAX_POSITIONS } from '../../math/fields/narrow.js';
import { checkOptions, flagOption, requireObject } from '../../options.js';
import { not, type Word } from '../../sharing/binary.js';
import { toWord } from '../../sharing/conversions.js';
import { Permutation } from '../../sharing/permutation.js';
import type { Shamir, Shares } from '../../sharing/shamir.js';
import { sortingPermutation } from '../../sharing/sort.js';
import { arrayOf, columnsOf, fromColumns, isList } from '../operands.js';
import { Secret, shapeError } from '../secret.js';
import type { SortOptions } from '../secure-types.js';
import type { Thread } from '../session.js';
import { bitsOf } from '../values.js';

type Rows = Secret | readonly Secret[];

/** Issues an operation that puts the rows of one or more arrays in one new order. */
function reorder(
  thread: Thread,
  given: Rows,
  { name, keys }: { name: string; keys: readonly Secret[] },
  findOrder: (shamir: Shamir, count: number, keys: Shares[]) => Promise<Permutation>,
): Rows {
  const arrays = (isList(given) ? given : [given]).map((x) => arrayOf(name, x, [1, 2]));
  const operands = [...keys.map((key) => arrayOf(name, key, [1])), ...arrays];
  const count = arrays.at(0)?.shape.at(0) ?? Infinity;
  if (count > MAX_POSITIONS || operands.some(({ shape }) => shape[0] !== count)) {
    throw shapeError(name, `arrays with one number of rows, up to ${MAX_POSITIONS}`, operands);
  }
  const results = thread.issueAll({ name, operands }, arrays, async (shamir, shares) => {
    const order = await findOrder(shamir, count, shares.slice(0, keys.length));
    const columns = arrays.map(({ shape }, i) => columnsOf(shares[keys.length + i], shape));
    const moved = await order.apply(shamir, concat(columns));
    return columns.map(({ length }) => fromColumns(moved.splice(0, length)));
  });
  return isList(given) ? results : results[0];
}

export function sort(thread: Thread, given: Rows, options: SortOptions = {}): Rows {
  // A comparison function, or another library's word for these, would give the wrong order.
  const remedy = 'Give a key as { by: key }, and a direction as { descending: true }.';
  requireObject(options, remedy);
  checkOptions(options, ['by', 'descending']);
  const { by = given, descending: reversed = false, ...others } = options;
  const other = Object.keys(others).at(0);
  if (other) throw new InputError('invalid_option', `There is no option "${other}". ${remedy}`);
  const descending = flagOption('descending', reversed);
  const keys = isList(by) ? by : [by];
  if (keys.length === 0 || (by === given && given instanceof Secret && given.shape.length === 2)) {
    const message = 'To sort rows, give a secret vector, or a list of them, as the option "by".';
    throw new InputError('invalid_option', message);
  }
  const name = descending ? 'descending sort' : 'sort';
  return reorder(thread, given, { name, keys }, async (shamir, _, shares) => {
    const words = keys.map(async ({ type }, i): Promise<Word> => {
      const bits = bitsOf(type, thread.format);
      if (type === 'boolean') return toWord(shamir, shares[i], bits);
      // With its sign bit flipped, a number in two's complement sorts as an unsigned one.
      const word = await toWord(shamir, shares[i], bits + 1);
      return word.with(bits, not(word[bits]));
    });
    const word = concat((await Promise.all(words)).reverse());
    return sortingPermutation(shamir, descending ? word.map(not) : word);
  });
}

export function shuffle(thread: Thread, given: Rows): Rows {
  return reorder(thread, given, { name: 'shuffle', keys: [] }, (shamir, count) =>
    Permutation.random(shamir, count),
  );
}
