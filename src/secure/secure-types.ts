import type {
  AllOpened,
  Arithmetic,
  ArithmeticType,
  Comparison,
  Dimensions,
  JointDimensions,
  Opened,
  Operand,
  Secret,
  SecretType,
  Shape,
} from './secret.js';
import type { PlainValue } from './values.js';

/** The type and shape of a secret. With no shape it is a scalar. */
export interface Declaration<T extends SecretType = SecretType, S extends Shape = Shape> {
  type: T;
  shape?: S;
}

/** Options of {@link Secure.input}. All but `value` is public, and the same for every party. */
export interface InputOptions<
  T extends SecretType = SecretType,
  S extends Shape = Shape,
> extends Declaration<T, S> {
  /** This party's own value. It is ignored unless this party is an owner. */
  value?: PlainValue;
  /** The least that an element may be. Its owner refuses anything less. */
  min?: number | bigint;
  /** The most that an element may be. Its owner refuses anything more. */
  max?: number | bigint;
}

/** Options of {@link Secure.inputLists}. */
export interface ListOptions<T extends SecretType = SecretType> extends Omit<
  InputOptions<T>,
  'shape'
> {
  /** The owners. Defaults to all parties. */
  from?: readonly string[];
}

/** Options of {@link Secure.sort}. */
export interface SortOptions {
  /** A key for each row, or several keys, of which the first counts most. Defaults to what is sorted. */
  by?: Secret<SecretType, 1> | readonly Secret<SecretType, 1>[];
  /** Puts the greatest first. Rows with equal keys still keep their order. */
  descending?: boolean;
}

/** One plain value. */
export type Scalar = number | bigint | boolean;

/** Options with a value, and no shape. */
export type Unshaped<T extends SecretType, Value> = Omit<InputOptions<T>, 'shape' | 'value'> & {
  shape?: undefined;
} & Value;

/** A plain vector or matrix. */
export type PlainArray = readonly Scalar[] | readonly (readonly Scalar[])[];

/** The dimensions of a plain vector or matrix. A value of the type `any` counts as a scalar. */
export type DimensionsOf<Value> = 0 extends 1 & Value ? 0 : Value extends readonly Scalar[] ? 1 : 2;

/** A secret boolean, or a public one. */
export type Truth = Secret<'boolean'> | boolean;

/** A vector or a matrix, or a list of them with one number of rows. */
export type Rows = Secret<SecretType, 1 | 2> | readonly Secret<SecretType, 1 | 2>[] | readonly [];

/** A list or an object of secrets. */
export type Secrets = readonly Secret[] | readonly [] | Readonly<Record<string, Secret>>;

/**
 * The operations of a secure program. Every party must call the same ones in the same order. All
 * but `open` and `inputLists` return at once and are evaluated in the background; unless they say otherwise, they
 * work element by element, in as many rounds for an array as for a scalar.
 */
export interface Secure {
  /** Shares one party's scalar. */
  input<T extends SecretType>(options: Unshaped<T, { from: string; value?: Scalar }>): Secret<T, 0>;
  /** @deprecated This always fails: the others cannot know the shape of the owner's array. */
  input(
    options: Unshaped<SecretType, { from: string; value: PlainArray | undefined }>,
  ): 'An array needs a "shape". If only its owner knows that, use "inputLists".';
  /** Shares one party's value. */
  input<T extends SecretType, const S extends Shape = readonly []>(
    options: InputOptions<T, S> & { from: string },
  ): Secret<T, S['length']>;
  /** Shares a scalar of each party, or of each of `from`, in that order. */
  inputAll<T extends SecretType>(
    options: Unshaped<T, { from?: readonly string[]; value?: Scalar }>,
  ): Secret<T, 0>[];
  /** Shares an array of each party. All must have one shape, which is taken from the value. */
  inputAll<T extends SecretType, Value extends PlainArray>(
    options: Unshaped<T, { from?: readonly string[]; value: Value }>,
  ): Secret<T, DimensionsOf<Value>>[];
  /** Shares a value of each party, or of each of `from`, in that order. */
  inputAll<T extends SecretType, const S extends Shape = readonly []>(
    options: InputOptions<T, S> & { from?: readonly string[] },
  ): Secret<T, S['length']>[];
  /** Shares a list of rows of each owner, of any length. All learn the lengths, so await it. */
  inputLists<T extends SecretType>(
    options: ListOptions<T> & { columns: number },
  ): Promise<Secret<T, 2>[]>;
  /** Shares a list of each owner, of any length. All learn the lengths, so await it. */
  inputLists<T extends SecretType>(options: ListOptions<T>): Promise<Secret<T, 1>[]>;
  /** A public scalar in the form of a secret. */
  constant<T extends SecretType>(options: Unshaped<T, { value: Scalar }>): Secret<T, 0>;
  /** A public array in the form of a secret, with the shape of its value. */
  constant<T extends SecretType, Value extends PlainArray>(
    options: Unshaped<T, { value: Value }>,
  ): Secret<T, DimensionsOf<Value>>;
  /** A public value, the same for every party, in the form of a secret. */
  constant<T extends SecretType, const S extends Shape = readonly []>(
    options: Declaration<T, S> & { value: PlainValue },
  ): Secret<T, S['length']>;
  /** Uniform values that no party knows: booleans, numbers in [0, 1), or integers below 2^bits. */
  random<T extends SecretType, const S extends Shape = readonly []>(
    options: Declaration<T, S> & { bits?: number },
  ): Secret<T, S['length']>;

  /** Gives every party the value. */
  open<T extends SecretType, D extends Dimensions>(
    secret: Secret<T, D>,
    options?: { receivers?: undefined },
  ): Promise<Opened<T, D>>;
  /** Gives the parties in `to` the value. The others learn nothing, and get `undefined`. */
  open<T extends SecretType, D extends Dimensions>(
    secret: Secret<T, D>,
    options: { to: readonly string[] | undefined },
  ): Promise<Opened<T, D> | undefined>;
  /** Gives every party the values of a list or an object of secrets, in one step. */
  open<All extends Secrets>(secrets: All): Promise<AllOpened<All>>;
  /** Gives those values to the parties in `to` or `receivers`. The others get `undefined`. */
  open<All extends Secrets>(
    secrets: All,
    options: { to?: readonly string[]; receivers?: readonly string[] },
  ): Promise<AllOpened<All> | undefined>;
  /** Gives the `receivers` the value. The others learn nothing, and get `undefined`. */
  open<T extends SecretType, D extends Dimensions>(
    secret: Secret<T, D>,
    // eslint-disable-next-line @typescript-eslint/unified-signatures -- a released signature stays as it is, and last
    options: { receivers?: readonly string[] },
  ): Promise<Opened<T, D> | undefined>;

  /** x + y. */
  add<X extends Operand, Y extends Operand>(x: X, y: Y): Arithmetic<X | Y>;
  /** x - y. */
  sub<X extends Operand, Y extends Operand>(x: X, y: Y): Arithmetic<X | Y>;
  /** -x. */
  neg<X extends Secret>(x: X): Arithmetic<X>;
  /** x · y. A fixed-point product is off by less than a last place, and exact if it can be. */
  mul<X extends Operand, Y extends Operand>(x: X, y: Y): Arithmetic<X | Y>;
  /** x / y in fixed point, rounded to the nearest last place. A secret zero for y gives 0. */
  div<X extends Operand, Y extends Operand>(x: X, y: Y): Secret<'fixed', JointDimensions<X | Y>>;
  /** The same value in fixed point. */
  toFixed<D extends Dimensions>(x: Secret<SecretType, D>): Secret<'fixed', D>;
  /** The greatest integer that is not above x. */
  floor<D extends Dimensions>(x: Secret<SecretType, D>): Secret<'integer', D>;
  /** |x|. */
  abs<X extends Secret>(x: X): Arithmetic<X>;
  /** √x, to 0.52 last places; 0 for a negative x. */
  sqrt<D extends Dimensions>(x: Secret<SecretType, D>): Secret<'fixed', D>;
  /** e^x, to 0.52 last places. */
  exp<D extends Dimensions>(x: Secret<SecretType, D>): Secret<'fixed', D>;
  /** The natural logarithm, to 0.52 last places; 0 unless x is positive. */
  log<D extends Dimensions>(x: Secret<SecretType, D>): Secret<'fixed', D>;

  /** x < y. */
  lt<X extends Operand, Y extends Operand>(x: X, y: Y): Comparison<X | Y>;
  /** x ≤ y. */
  le<X extends Operand, Y extends Operand>(x: X, y: Y): Comparison<X | Y>;
  /** x > y. */
  gt<X extends Operand, Y extends Operand>(x: X, y: Y): Comparison<X | Y>;
  /** x ≥ y. */
  ge<X extends Operand, Y extends Operand>(x: X, y: Y): Comparison<X | Y>;
  /** x = y. */
  eq<X extends Operand, Y extends Operand>(x: X, y: Y): Comparison<X | Y>;
  /** x = 0. For a boolean, this is its negation. */
  isZero<X extends Secret>(x: X): Comparison<X>;
  /** Whether both hold. */
  and<X extends Truth, Y extends Truth>(x: X, y: Y): Comparison<X | Y>;
  /** Whether either holds. */
  or<X extends Truth, Y extends Truth>(x: X, y: Y): Comparison<X | Y>;
  /** Whether exactly one holds. */
  xor<X extends Truth, Y extends Truth>(x: X, y: Y): Comparison<X | Y>;
  /** Whether x does not hold. */
  not<X extends Secret<'boolean'>>(x: X): Comparison<X>;
  /** x where the condition holds, and y elsewhere. */
  select<C extends Secret<'boolean'>, X extends Operand, Y extends Operand>(
    condition: C,
    x: X,
    y: Y,
  ): Arithmetic<C | X | Y>;

  /** The sum of all the elements of one secret. */
  sum<X extends Secret>(x: X): Secret<ArithmeticType<X>, 0>;
  /** The element-wise sum of a list. */
  sum<X extends Operand>(list: readonly X[]): Arithmetic<X>;
  /** The least element of one secret, by a tournament of log₂ n comparisons in a row. */
  min<X extends Secret>(x: X): Secret<ArithmeticType<X>, 0>;
  /** The element-wise least of a list. */
  min<X extends Operand>(list: readonly X[]): Arithmetic<X>;
  /** The greatest element of one secret, by a tournament of log₂ n comparisons in a row. */
  max<X extends Secret>(x: X): Secret<ArithmeticType<X>, 0>;
  /** The element-wise greatest of a list. */
  max<X extends Operand>(list: readonly X[]): Arithmetic<X>;
  /** The position of the first least element of one secret. */
  argmin(x: Secret): Secret<'integer', 0>;
  /** Element by element, the position in the list of the first least. */
  argmin<X extends Operand>(list: readonly X[]): Secret<'integer', JointDimensions<X>>;
  /** The position of the first greatest element of one secret. */
  argmax(x: Secret): Secret<'integer', 0>;
  /** Element by element, the position in the list of the first greatest. */
  argmax<X extends Operand>(list: readonly X[]): Secret<'integer', JointDimensions<X>>;
  /** The mean of all the elements, rounded to nearest. Their sum need not be in range. */
  mean(x: Secret): Secret<'fixed', 0>;
  /** The element-wise mean of a list. */
  mean<X extends Operand>(list: readonly X[]): Secret<'fixed', JointDimensions<X>>;
  /** The sample variance, over n - 1, rounded to nearest. The squares need not be in range. */
  variance(x: Secret): Secret<'fixed', 0>;
  /** The element-wise sample variance of a list. */
  variance<X extends Operand>(list: readonly X[]): Secret<'fixed', JointDimensions<X>>;
  /** The middle value of a vector or a list of scalars, or halfway between the middle two. */
  median(x: Secret<SecretType, 1> | readonly Secret<SecretType, 0>[]): Secret<'fixed', 0>;
  /** One quantile or several, interpolated as by R's and NumPy's default, for one sort. */
  quantile<P extends number | readonly number[]>(
    x: Secret<SecretType, 1> | readonly Secret<SecretType, 0>[],
    probability: P,
  ): Secret<'fixed', P extends number ? 0 : 1>;

  /** The elements or rows in rising order, stably. The arrays of a list are all moved alike. */
  sort<X extends Rows>(x: X, options?: SortOptions): X;
  /** The elements or rows in an order that no party knows. The arrays of a list are all moved alike. */
  shuffle<X extends Rows>(x: X): X;
  /** The element or row at a secret index, or at each of several. Zeros for one out of range. */
  at<T extends SecretType, D extends 1 | 2, I extends 0 | 1>(
    x: Secret<T, D>,
    index: Secret<'integer' | 'boolean', I>,
  ): Secret<T, I extends 1 ? D : D extends 2 ? 1 : 0>;
  /** Vectors end to end, or the rows of matrices. */
  concat<T extends SecretType, D extends 1 | 2>(list: readonly Secret<T, D>[]): Secret<T, D>;
  /** The elements or rows from `start` up to `end`, which count as in an array's `slice`. */
  slice<X extends Secret<SecretType, 1 | 2>>(x: X, start?: number, end?: number): X;
  /** Each element or row plus all those before it. */
  prefixSums<X extends Secret<SecretType, 1 | 2>>(x: X): Arithmetic<X>;
  /** Scalars as a vector, or vectors as the rows of a matrix. */
  stack<T extends SecretType, D extends 0 | 1>(
    list: readonly Secret<T, D>[],
  ): Secret<T, D extends 0 ? 1 : 2>;
  /** A matrix with its rows as columns. */
  transpose<T extends SecretType>(matrix: Secret<T, 2>): Secret<T, 2>;
  /** The dot product of two vectors, at the cost of one multiplication. */
  dot<X extends Secret<SecretType, 1>, Y extends Secret<SecretType, 1>>(
    x: X,
    y: Y,
  ): Secret<ArithmeticType<X | Y>, 0>;
  /** A matrix times a matrix or a vector. */
  matmul<X extends Secret<SecretType, 2>, Y extends Secret<SecretType, 1 | 2>>(
    x: X,
    y: Y,
  ): Secret<ArithmeticType<X | Y>, JointDimensions<Y>>;
  /**
   * Solves `matrix · x = vector` for a square matrix that may be singular. A column within
   * `tolerance` (by default 64 last places) of the span of those before it is left out, in secret,
   * and its unknown is 0. For a matrix whose longest column is below 1, the tolerance is relative
   * to that column. If there is no exact solution, this is a least-squares one. The inverse of the
   * columns that are kept is an intermediate value, and so must be in range.
   */
  solve(
    matrix: Secret<SecretType, 2>,
    vector: Secret<SecretType, 1>,
    options?: { tolerance?: number },
  ): { solution: Secret<'fixed', 1>; rank: Secret<'integer', 0> };
  /** The inverse of a square matrix. The row of a column that `solve` would leave out is zeros. */
  inverse(
    matrix: Secret<SecretType, 2>,
    options?: { tolerance?: number },
  ): { inverse: Secret<'fixed', 2>; rank: Secret<'integer', 0> };
}
