// What `tacit study` leaves on disk: receipts, their reports and its key share. It overwrites no file.
import { accessSync, constants, existsSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { InputError } from '../../../errors.js';
import type { DistributedPaillier } from '../../../keygen/distributed-paillier.js';
import { readShare } from '../../../keygen/share-file.js';
import { Paillier } from '../../../schemes/paillier.js';
import type { SavedShare } from '../../../study/key.js';
import type { Receipt } from '../../../study/receipt.js';
import type { Study } from '../../../study/study.js';
import { fileError, readSmallFile, writeNew, writeSecret } from '../files.js';
import { usageError } from '../terminal.js';

const privateCopy = (path: string): string => join(dirname(path), `PRIVATE-${basename(path)}`);
const reportPath = (path: string): string => `${path.replace(/\.json$/i, '')}.report.html`;

/** Finds out before the study, and not after it, that a new file cannot be written. */
function checkWritable(path: string): void {
  try {
    if (path === '') throw Object.assign(new Error(), { code: 'ENOENT' });
    if (existsSync(path)) throw Object.assign(new Error(), { code: 'EEXIST' });
    accessSync(`${dirname(path)}/.`, constants.W_OK);
  } catch (cause) {
    throw fileError('write', path, cause);
  }
}

export function checkReceiptPath(path = 'receipt-DATE-TIME.json'): void {
  for (const each of [path, privateCopy(path), reportPath(path)]) checkWritable(each);
}

/** Writes a receipt, its report and any private copy, under a numbered name if that one is taken. */
export function saveReceipt(receipt: Receipt, wanted?: string): string {
  const stamp = receipt.study.date.slice(0, 19).replace(/[-:]/g, '').replace(/\D/, '-');
  const first = wanted ?? `receipt-${stamp}.json`;
  const ending = extname(first);
  for (let number = 1; ; number++) {
    const path =
      number === 1 ? first : `${first.slice(0, first.length - ending.length)}-${number}${ending}`;
    if ([privateCopy(path), reportPath(path)].some((other) => existsSync(other))) continue;
    try {
      writeFileSync(path, receipt.sharedText(), { flag: 'wx' });
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === 'EEXIST') continue;
      throw fileError('write', path, cause);
    }
    if (receipt.owner) writeSecret(privateCopy(path), receipt.privateText());
    writeNew(reportPath(path), receipt.reportText());
    const shared = `Wrote the receipt to ${path}. Its report is ${reportPath(path)}. Both may be shared with anyone who may see the result.`;
    if (!receipt.owner) return shared;
    return `${shared}\nKeep ${privateCopy(path)} private, with the unchanged data file: it lets anyone test guesses at that file.`;
  }
}

/** The file of `--key-file`. */
export class KeyFile {
  #saved: SavedShare | undefined;

  private constructor(
    readonly path: string,
    readonly passphrase: string | undefined,
  ) {}

  /** Checks the share in the file or, if there is none, that one can be written. */
  static async open(
    path: string,
    passphrase: string | undefined,
    parties: number,
  ): Promise<KeyFile> {
    const file = new KeyFile(path, passphrase);
    if (!existsSync(path)) {
      checkWritable(path);
      return file;
    }
    const share = new Uint8Array(readSmallFile(path));
    const { n, size } = await readShare(share, passphrase).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      const where = error.code.includes('passphrase') ? ' It is read from TACIT_PASSPHRASE.' : '';
      throw new InputError(error.code, `${path}: ${error.message}${where}`);
    });
    if (size !== parties) {
      throw usageError(
        `${path} holds a key of ${size} parties, and this room has ${parties}. Name another file.`,
      );
    }
    file.#saved = { keyId: Paillier.fromPublicKey({ n }).id, share };
    return file;
  }

  get shares(): SavedShare[] {
    return this.#saved ? [this.#saved] : [];
  }

  /** Keeps a study's key as soon as it is made. The returned function waits for that. */
  follow(study: Study, tell: (text: string) => void): () => Promise<void> {
    let [seen, work] = [study.state.key, Promise.resolve()];
    study.onChange(() => {
      const { key } = study.state;
      if (!key || key === seen) return;
      seen = key;
      // The study can go on without the file.
      work = work
        .then(() => this.#keep(key))
        .catch((error: unknown) => (error as Error).message)
        .then(tell);
    });
    return () => work;
  }

  /** Says what became of the share. */
  async #keep(key: DistributedPaillier): Promise<string> {
    if (this.#saved?.keyId === key.id) return `It is the key of ${this.path}.`;
    if (this.#saved)
      return `Not all parties chose the key of ${this.path}. That file is unchanged, and the new share is not kept.`;
    const share = await key.exportShare({ passphrase: this.passphrase });
    writeSecret(this.path, share);
    this.#saved = { keyId: key.id, share };
    return `Kept this party's share in ${this.path}, ${this.passphrase === undefined ? 'with no passphrase' : 'sealed'}.`;
  }
}
