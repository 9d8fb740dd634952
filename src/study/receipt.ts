// Checking a receipt, which needs no room and no share of the key.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { Identity } from '../net/room/identity.js';
import { CommitmentError, CommitmentScheme } from '../schemes/commitment.js';
import { Paillier } from '../schemes/paillier.js';
import {
  canonical,
  COMMITMENT_NAME,
  fromHex,
  invalidReceipt,
  parseReceipt,
  signedBytes,
  writeReceipt,
  type OpenedCommitment,
  type PrivatePart,
  type SignedStudy,
  type StoredReceipt,
} from './receipt-format.js';
import { resultFigure, type Figure } from './report/figure.js';
import { writeReport } from './report/report.js';
import { listOf } from './words.js';

async function passes(check: Promise<void>): Promise<boolean> {
  try {
    await check;
    return true;
  } catch (error) {
    if (error instanceof CommitmentError) return false;
    throw error;
  }
}

function checkSignatures(stored: StoredReceipt): void {
  const data = signedBytes(stored);
  const unsigned = stored.study.roster.filter(
    ({ publicKey }, index) =>
      !Identity.verify({
        publicKey,
        data,
        signature: hexToBytes(stored.signatures.at(index) ?? ''),
      }),
  );
  if (unsigned.length === 0) return;
  const names = listOf(unsigned.map(({ name }) => name));
  throw invalidReceipt(
    `This is not what ${names} signed: the receipt was changed. Do not rely on it.`,
  );
}

function isConsistent({ study, signatures, private: own }: StoredReceipt, keyId: string): boolean {
  const { roster, commitments } = study;
  const owners = roster.filter(({ role }) => role !== 'helper').map(({ name }) => name);
  return (
    signatures.length === roster.length &&
    new Set(roster.map(({ name }) => name)).size === roster.length &&
    new Set(roster.map(({ publicKey }) => publicKey)).size === roster.length &&
    keyId === study.key.id &&
    (study.options.analysis === 'cox') === 'status' in study.result &&
    canonical(owners) === canonical(commitments.map(({ party }) => party)) &&
    (!own || owners.includes(own.party))
  );
}

/** The record of one analysis. One exists only if all signed it and every commitment opens. */
export class Receipt {
  /** What all parties signed. */
  readonly study: SignedStudy;
  /** The SHA-256 of that, in hexadecimal: the same for every copy. */
  readonly fingerprint: string;
  /** Of an owner's private copy: whose it is, and which file it read and how. This is not signed. */
  readonly owner?: Omit<PrivatePart, 'salt'>;
  readonly #stored: StoredReceipt;
  readonly #scheme: CommitmentScheme;

  private constructor(stored: StoredReceipt) {
    const { study, private: own } = stored;
    const key = Paillier.fromPublicKey({ n: fromHex(study.key.n) });
    this.study = study;
    this.fingerprint = bytesToHex(sha256(signedBytes(stored)));
    this.owner = own && { party: own.party, file: own.file, reading: own.reading };
    this.#stored = stored;
    this.#scheme = new CommitmentScheme(key, { name: COMMITMENT_NAME });
  }

  /** Reads and checks a receipt of any version. Rejects with an `InputError` that says what fails. */
  static async verify(text: string): Promise<Receipt> {
    const stored = parseReceipt(text);
    checkSignatures(stored);
    const receipt = new Receipt(stored);
    if (!isConsistent(stored, receipt.#scheme.key.id)) {
      throw invalidReceipt(
        "The receipt's parties, key and commitments do not fit. Do not rely on it.",
      );
    }
    for (const opened of stored.study.commitments) {
      if (await receipt.opens(opened)) continue;
      throw invalidReceipt(
        `The commitment of ${opened.party} does not open. Do not rely on the receipt.`,
      );
    }
    return receipt;
  }

  /** The copy that may be shared, which is the same for every party. */
  sharedText(): string {
    return writeReceipt({ ...this.#stored, private: undefined });
  }

  /** An owner's own copy. It adds the salt, with which anyone can test guesses at the file. */
  privateText(): string {
    return writeReceipt(this.#stored);
  }

  /**
   * One HTML document that loads nothing: the tables, the figure, the methods, what was revealed, the
   * R code for the pooled data, and the fingerprint. It holds nothing of a private copy.
   */
  reportText(): string {
    return writeReport(this.study, this.fingerprint);
  }

  /** The joint curves, or a Cox model's hazard ratios. Undefined if the result has neither. */
  figure(): Figure | undefined {
    return resultFigure(this.study);
  }

  /** Whether a digest and a witness open a commitment under this receipt's key. */
  opens({ value, digest, witness }: OpenedCommitment): Promise<boolean> {
    const scheme = this.#scheme;
    const opening = { message: fromHex(digest), witness: fromHex(witness) };
    return passes(scheme.verify(scheme.commitment(fromHex(value)), opening));
  }

  /** Whether these are the very bytes that `owner` committed to. A shared copy matches none. */
  async matchesFile(bytes: Uint8Array): Promise<boolean> {
    const { study, private: own } = this.#stored;
    const opened = study.commitments.find(({ party }) => party === own?.party);
    if (!own || !opened) return false;
    const scheme = this.#scheme;
    return passes(
      scheme.verifyBytes(scheme.commitment(fromHex(opened.value)), bytes, {
        committer: own.party,
        roomId: study.roomId,
        salt: hexToBytes(own.salt),
        witness: fromHex(opened.witness),
      }),
    );
  }
}
