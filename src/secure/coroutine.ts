import { InputError } from '../errors.js';
import { checkOptions } from '../options.js';
import { isList } from './operands.js';
import { sameShape, Secret, type SecretType, type Shape } from './secret.js';
import type { Secure } from './secure-types.js';
import { secureOn, threadOf } from './secure.js';
import { Thread, type Form } from './session.js';
import { checkDeclaration } from './values.js';

/** What a coroutine declares of one of its results. */
export interface Returned {
  type: SecretType;
  shape?: Shape | ((...args: never[]) => Shape);
}

/** The secrets that a list of declarations stands for. */
export type Declared<List extends readonly { type: SecretType }[]> = {
  -readonly [K in keyof List]: Secret<
    List[K]['type'],
    List[K] extends { shape: infer S | ((...args: never) => infer S) }
      ? Extract<S, Shape>['length']
      : 0
  >;
};

/** A coroutine that returns a list of secrets, with one declaration for each. */
export function coroutine<Arguments extends unknown[], const List extends readonly Returned[]>(
  returns: List,
  body: (secure: Secure, ...args: Arguments) => NoInfer<Declared<List> | Promise<Declared<List>>>,
): (secure: Secure, ...args: Arguments) => Declared<List>;
/**
 * Turns an async function into a secure operation: a call returns its placeholder at once, and the
 * function runs in the background with a program counter of its own. It must use only the `secure`
 * that it is given. `shape` may be a function of the arguments.
 */
export function coroutine<
  Arguments extends unknown[],
  T extends SecretType,
  const S extends Shape = readonly [],
>(
  returns: { type: T; shape?: S | ((...args: Arguments) => S) },
  body: (
    secure: Secure,
    ...args: Arguments
  ) => NoInfer<Secret<T, S['length']> | Promise<Secret<T, S['length']>>>,
): (secure: Secure, ...args: Arguments) => Secret<T, S['length']>;
export function coroutine(
  returns: Returned | readonly Returned[],
  body: (secure: Secure, ...args: unknown[]) => unknown,
): (secure: Secure, ...args: unknown[]) => unknown {
  const declarations = isList(returns) ? returns : [returns];
  for (const declaration of declarations) checkOptions(declaration, ['type', 'shape']);
  return (secure, ...args) => {
    const caller = threadOf(secure);
    const forms = declarations.map(({ type, shape: given = [] }): Form => {
      const shape = typeof given === 'function' ? given(...(args as never[])) : given;
      checkDeclaration(type, shape);
      return { type, shape };
    });
    const shamir = caller.begin({ name: 'coroutine', operands: [] }, forms);
    const thread = new Thread(caller.session, shamir, caller.trace.branch());
    const run = Promise.resolve().then(async () => {
      const returned = await body(secureOn(thread), ...args);
      const results = checkResults(isList(returns) ? returned : [returned], forms);
      const ended = thread.end(results);
      const shares = Promise.all(results.map(({ source }) => source.shares));
      return (await Promise.all([shares, ended]))[0];
    });
    const secrets = caller.placeholders(shamir, forms, run);
    return isList(returns) ? secrets : secrets[0];
  };
}

function checkResults(results: unknown, forms: readonly Form[]): Secret[] {
  const fits = (result: unknown, i: number): boolean =>
    result instanceof Secret &&
    result.type === forms[i].type &&
    sameShape((result as Secret).shape, forms[i].shape);
  if (Array.isArray(results) && results.length === forms.length && results.every(fits)) {
    return results as Secret[];
  }
  const declared = forms.map(
    ({ type, shape }) => `a secret of type "${type}" and shape [${shape.join(', ')}]`,
  );
  const message = `A coroutine must return what it declares: ${declared.join(', then ')}.`;
  throw new InputError('invalid_secret', message);
}
