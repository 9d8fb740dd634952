// The receipt as it is stored, which docs/formats.md describes. Every version stays readable.
import { utf8ToBytes } from '@noble/hashes/utils.js';
import * as v from 'valibot';
import { InputError } from '../errors.js';
import { figuresSchema, planSchema, type Figures, type Plan } from './plan.js';
import { roleSchema, type Role } from './roles.js';

const FORMAT = 'tacit-study-receipt';
export const VERSION = 2;
/** The name of the commitment scheme, which each digest covers. */
export const COMMITMENT_NAME = 'study data';
/** Far more than any plan's labels need. */
export const MAX_RECEIPT_BYTES = 2 ** 23;

export const toHex = (value: bigint): string => value.toString(16);
export const fromHex = (hex: string): bigint => BigInt(`0x${hex}`);

/** An owner's commitment to its file and what opens it, in hexadecimal. */
export interface OpenedCommitment {
  readonly party: string;
  readonly value: string;
  readonly digest: string;
  readonly witness: string;
}

/** The part of a receipt that every party signs. */
export interface SignedStudy {
  /** An ISO 8601 time, by the clock of the first party. */
  readonly date: string;
  readonly roomId: string;
  readonly roster: readonly {
    readonly name: string;
    readonly publicKey: string;
    readonly role: Role;
  }[];
  readonly key: { readonly id: string; readonly n: string; readonly threshold: number };
  readonly options: Plan;
  readonly commitments: readonly OpenedCommitment[];
  readonly result: Figures;
}

/** Only in an owner's private copy, and not signed. */
export interface PrivatePart {
  readonly party: string;
  readonly salt: string;
  readonly file: string;
  readonly reading: Readonly<Record<string, unknown>>;
}

export interface StoredReceipt {
  readonly version: number;
  readonly study: SignedStudy;
  /** In the order of the roster. */
  readonly signatures: readonly string[];
  readonly private?: PrivatePart;
}

const hex = (digits: string) => v.pipe(v.string(), v.regex(new RegExp(`^[0-9a-f]{${digits}}$`)));
const integer = hex('1,2048');

export const studySchema = v.strictObject({
  date: v.pipe(v.string(), v.isoTimestamp()),
  roomId: v.string(),
  roster: v.pipe(
    v.array(v.strictObject({ name: v.string(), publicKey: hex('64'), role: roleSchema })),
    v.minLength(3),
    v.maxLength(9),
  ),
  key: v.strictObject({ id: hex('64'), n: integer, threshold: v.number() }),
  options: planSchema,
  commitments: v.array(
    v.strictObject({ party: v.string(), value: integer, digest: integer, witness: integer }),
  ),
  result: figuresSchema,
});

/** Version 2 only adds optional fields to version 1, and the version is signed too. */
const receiptSchema = v.strictObject({
  format: v.literal(FORMAT),
  version: v.picklist([1, VERSION]),
  study: studySchema,
  signatures: v.array(hex('128')),
  private: v.optional(
    v.strictObject({
      party: v.string(),
      salt: hex('64'),
      file: v.string(),
      reading: v.record(v.string(), v.unknown()),
    }),
  ),
});

export const invalidReceipt = (message: string): InputError =>
  new InputError('invalid_receipt', message);

/** JSON without spaces and with sorted keys (RFC 8785), so that layout cannot spoil a signature. */
export function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${canonical(item)}`).join()}}`;
}

export const signedBytes = ({
  version,
  study,
}: Pick<StoredReceipt, 'version' | 'study'>): Uint8Array =>
  utf8ToBytes(canonical({ format: FORMAT, version, study }));

/** A receipt's text. Its fields are in one order, so that all parties write the same bytes. */
export const writeReceipt = (stored: StoredReceipt): string =>
  `${JSON.stringify(v.parse(receiptSchema, { format: FORMAT, ...stored }), null, 2)}\n`;

/** The inverse of `writeReceipt`. It checks the form, and no signature. */
export function parseReceipt(text: string): StoredReceipt {
  if (typeof text !== 'string') {
    throw new InputError(
      'invalid_option',
      "Give a receipt as its file's text, not parsed or as bytes.",
    );
  }
  const head = v.pipe(
    v.string(),
    v.maxLength(MAX_RECEIPT_BYTES),
    // An editor may have added a byte order mark.
    v.trim(),
    v.parseJson(),
    v.looseObject({ format: v.literal(FORMAT) }),
  );
  const json = v.safeParse(head, text);
  if (!json.success)
    throw invalidReceipt('This is not a Tacit receipt. Choose the file as it was saved.');
  if (Number(json.output.version) > VERSION) {
    const message = 'This receipt comes from a later version of Tacit. Check it with that version.';
    throw new InputError('unsupported_version', message);
  }
  const parsed = v.safeParse(receiptSchema, json.output);
  if (parsed.success) return parsed.output;
  const place = v.getDotPath(parsed.issues[0]) ?? 'its start';
  throw invalidReceipt(
    `The receipt is damaged at "${place.slice(0, 80)}". Ask a party for another copy.`,
  );
}
