// How values enter a secure program, and how they leave it.
import { integerOption } from '../../call.js';
import { ShapedArray } from '../../codec/arrays.js';
import { InputError } from '../../errors.js';
import { MAX_POSITIONS } from '../../math/fields/narrow.js';
import { listNames, selectNames } from '../../net/pool/names.js';
import { AUDIENCE_REMEDY, audienceOf, checkOptions, type Audience } from '../../options.js';
import { randomWord } from '../../sharing/binary.js';
import { fromWord } from '../../sharing/conversions.js';
import { isList, secretsOf } from '../operands.js';
import { Secret, sizeOf, type Shape } from '../secret.js';
import type { Declaration, InputOptions, ListOptions } from '../secure-types.js';
import type { Thread } from '../session.js';
import { bitsOf, checkDeclaration, toIntegers, toPlain, type PlainValue } from '../values.js';

const INPUT_OPTIONS = ['from', 'type', 'shape', 'value', 'min', 'max'] as const;

const shapeOf = (value: PlainValue | undefined): Shape => ShapedArray.from(value).shape as Shape;

export function input(thread: Thread, options: InputOptions & { from: string }): Secret {
  checkOptions(options, INPUT_OPTIONS);
  const { from: owner, type, shape = [], value, min = '', max = '' } = options;
  const { rounds, parties } = thread.shamir;
  checkDeclaration(type, shape);
  const owners = selectNames('from', [owner], parties);
  const own = rounds.isAmong(owners) ? toIntegers(value, { ...options, shape }, thread.format) : [];
  const name = `input from ${listNames(owners)}`;
  return thread.issue({ name, details: [min, max], operands: [], type, shape }, (shamir) =>
    shamir.inputSum(owners, sizeOf(shape), () => own),
  );
}

export function inputAll(
  thread: Thread,
  options: InputOptions & { from?: readonly string[] },
): Secret[] {
  checkOptions(options, INPUT_OPTIONS);
  const { parties, rounds } = thread.shamir;
  const { from: owners = parties } = options;
  selectNames('from', owners, parties);
  const shape = options.shape ?? (rounds.isAmong(owners) ? shapeOf(options.value) : []);
  return owners.map((owner) => input(thread, { ...options, shape, from: owner }));
}

export function inputLists(
  thread: Thread,
  options: ListOptions & { columns?: number },
): Promise<Secret[]> {
  checkOptions(options, ['from', 'type', 'columns', 'value', 'min', 'max']);
  const { parties, rounds } = thread.shamir;
  const { from = parties, type, columns, value, min = '', max = '' } = options;
  const owners = selectNames('from', from, parties);
  const row = columns === undefined ? [] : [integerOption('columns', columns, 1, MAX_POSITIONS)];
  checkDeclaration(type, row);
  const isOwner = rounds.isAmong(owners);
  const shape = isOwner ? shapeOf(value) : [0];
  const [length = 0] = shape;
  if (shape.length === 0 || length > MAX_POSITIONS || (length > 0 && shape[1] !== columns)) {
    const message = `"inputLists" takes a list of up to ${MAX_POSITIONS} values, or with "columns" of rows that long, and got the shape [${shape.join(', ')}]. An owner with no values gives [].`;
    throw new InputError('invalid_shape', message);
  }
  const declared = { ...options, shape: [length, ...row] };
  const own = isOwner ? toIntegers(value, declared, thread.format) : [];

  const name = `inputLists from ${listNames(from)}`;
  const shamir = thread.begin({ name, details: [min, max], operands: [] }, [{ type, shape: row }]);
  const share = async (): Promise<Secret[]> => {
    await thread.compare();
    const exchange = {
      from: owners,
      to: parties,
      size: { length: 1 },
      below: BigInt(MAX_POSITIONS + 1),
    };
    const lengths = await shamir.rounds.announce('length', exchange, [BigInt(length)]);
    const forms = from.map((owner) => ({
      type,
      shape: [Number(lengths[owners.indexOf(owner)][0]), ...row],
    }));
    const shares = from.map((owner, i) =>
      shamir.inputSum([owner], sizeOf(forms[i].shape), () => own),
    );
    return thread.placeholders(shamir, forms, Promise.all(shares));
  };
  return thread.session.track(share());
}

export function constant(thread: Thread, options: InputOptions): Secret {
  checkOptions(options, ['type', 'shape', 'value']);
  const { type, value, shape = shapeOf(value) } = options;
  checkDeclaration(type, shape);
  const details = toIntegers(value, { type, shape }, thread.format);
  return thread.issue({ name: 'constant', details, operands: [], type, shape }, () => details);
}

export function random(thread: Thread, options: Declaration & { bits?: number }): Secret {
  checkOptions(options, ['type', 'shape', 'bits']);
  const { type, shape = [] } = options;
  checkDeclaration(type, shape);
  const most = bitsOf('integer', thread.format);
  const integerBits = (): number =>
    integerOption('bits', options.bits ?? Math.min(32, most), 1, most);
  const bits =
    type === 'integer' ? integerBits() : type === 'fixed' ? thread.format.fractionalBits : 1;
  const operation = { name: `random of ${bits} bits`, operands: [], type, shape };
  return thread.issue(operation, async (shamir) =>
    fromWord(shamir, await randomWord(shamir, sizeOf(shape), bits)),
  );
}

export function open(
  thread: Thread,
  given: Secret | readonly Secret[] | Readonly<Record<string, Secret>>,
  options: Audience = {},
): Promise<unknown> {
  const { parties } = thread.shamir;
  const audience = audienceOf(options, []);
  // `decrypt` has "parties", for who takes part. Passed over here, it would show the value to all.
  const named: unknown = Reflect.get(options, 'parties');
  if (!audience && Array.isArray(named) && parties.some((party) => !named.includes(party))) {
    throw new InputError('invalid_option', `"open" has no option "parties". ${AUDIENCE_REMEDY}`);
  }
  const receivers =
    options.to === undefined
      ? selectNames('receivers', audience ?? parties, parties)
      : selectNames('to', options.to, parties);
  const isRecord =
    !(given instanceof Secret) && Object.prototype.toString.call(given) === '[object Object]';
  const keys = isRecord ? Object.keys(given).sort() : [];
  const listed = isRecord ? keys.map((key) => (given as Record<string, Secret>)[key]) : given;
  const operands = (isList(listed) ? listed : [listed]) as readonly Secret[];
  for (const operand of operands) secretsOf('open', [operand]);
  const name = receivers.length < parties.length ? `open to ${listNames(receivers)}` : 'open';
  const shamir = thread.begin({ name, details: keys, operands });
  const opening = async (): Promise<unknown> => {
    const ready = Promise.all(operands.map(({ source }) => source.shares));
    const [shares] = await Promise.all([ready, thread.compare()]);
    const elements = await shamir.open(shamir.field.concat(shares), receivers);
    if (!shamir.rounds.isAmong(receivers)) return undefined;
    let end = 0;
    const values = operands.map((secret) => {
      const own = elements.slice(end, (end += sizeOf(secret.shape)));
      return toPlain(own, secret, thread.format, shamir.modulus);
    });
    if (!isRecord) return isList(listed) ? values : values[0];
    const byKey = new Map(keys.map((key, i) => [key, values[i]]));
    return Object.fromEntries(Object.keys(given).map((key) => [key, byKey.get(key)]));
  };
  return thread.session.track(opening());
}
