import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { audienceOf, checkOptions, OPTION_NAMES } from './options.js';

const known = ['threshold', 'max', 'id', 'keyLength', 'passphrase', 'minAtRisk'];

describe('checkOptions', () => {
  test.each([
    ['treshold', 'threshold'],
    ['thershold', 'threshold'],
    ['tresholds', 'threshold'],
    ['maximum', 'max'],
    ['Max', 'max'],
    ['ID', 'id'],
    ['key_length', 'keyLength'],
    ['keyLenght', 'keyLength'],
    ['password', 'passphrase'],
    ['minimumAtRisk', 'minAtRisk'],
  ])('takes %s for %s', (given, meant) => {
    expect(() => checkOptions({ [given]: 1 }, known)).toThrow(
      expect.objectContaining({
        code: 'invalid_option',
        message: `There is no option "${given}". Did you mean "${meant}"?`,
      }),
    );
  });

  test.each([undefined, null, {}, { threshold: 1 }, { colour: 1 }, { ip: 1 }, { maxAge: 1 }])(
    'leaves %j alone',
    (options) => expect(() => checkOptions(options, known)).not.toThrow(),
  );

  test("lets one object serve all the library's calls", () => {
    const all = Object.fromEntries(Array.from(OPTION_NAMES, (name) => [name, undefined]));
    for (const name of OPTION_NAMES) expect(() => checkOptions(all, [name])).not.toThrow();
    expect(audienceOf(all, [])).toBeUndefined();
  });

  test('knows every option in the API reports', () => {
    const folder = new URL('../docs/api/', import.meta.url);
    const reports = readdirSync(folder).map((name) => readFileSync(new URL(name, folder), 'utf8'));
    const bodies = reports.join('').match(/interface \w*(Options|Limits)\b[^{]*\{.*?\n\}/gs);
    const names = bodies.join('').match(/(?<=^ {4}(readonly )?)\w+(?=\??[:(])/gm);
    expect(names.filter((name) => !OPTION_NAMES.has(name))).toEqual([]);
  });

  test('cuts a long name short', () => {
    expect(() => audienceOf({ ['x'.repeat(1e6)]: 1 }, [])).toThrow(/"x{64}"\./);
  });
});

describe('audienceOf', () => {
  test.each([
    [{}, undefined],
    [{ to: ['a'] }, ['a']],
    [{ receivers: ['a'], signal: undefined }, ['a']],
    [{ to: ['a', 'b'], receivers: ['b', 'a'] }, ['a', 'b']],
    [{ to: [] }, []],
  ])('reads %j', (options, audience) => {
    expect(audienceOf(options, [])).toEqual(audience);
  });

  test.each([
    [['a'], /must be an object/],
    ['a', /must be an object/],
    [new Set(['a']), /must be an object/],
    [null, /must be an object/],
    [{ receiver: 'a' }, /Did you mean "receivers"/],
    [{ only: ['a'] }, /This call takes to, receivers, decode/],
    [{ to: ['a'], receivers: ['b'] }, /differ/],
  ])('refuses %j', (options, message) => {
    expect(() => audienceOf(options, ['decode'])).toThrow(message);
  });
});
