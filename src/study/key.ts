// The joint key of a study.
import * as v from 'valibot';
import type { CallOptions } from '../call.js';
import { InputError } from '../errors.js';
import { DistributedPaillier } from '../keygen/distributed-paillier.js';
import type { Pool } from '../net/pool/pool.js';
import type { SchemeOptions } from '../schemes/warnings.js';
import { keyIdSchema } from './board.js';
import { thresholdFor } from './describe.js';

const KEY_LENGTH = 2048;

/** A key share that a party kept from an earlier study. */
export interface SavedShare {
  /** The key's `id`. */
  readonly keyId: string;
  /** From the key's `exportShare`. */
  readonly share: Uint8Array;
}

const savedSchema = v.array(v.object({ keyId: keyIdSchema, share: v.instance(Uint8Array) }));

/** Returns what the option `savedShares` gave, after checking it. */
export function checkSaved(saved: readonly SavedShare[]): readonly SavedShare[] {
  if (v.safeParse(savedSchema, saved).success) return saved;
  const message = `The option "savedShares" must give a list of { keyId, share }: a key's id, and the bytes from its exportShare.`;
  throw new InputError('invalid_option', message);
}

interface KeyOptions extends Required<CallOptions>, SchemeOptions {
  /** Without one, a new key is made. */
  readonly saved?: { readonly share: Uint8Array; readonly passphrase?: string };
}

/** Collective. Makes a key or loads the one that all have chosen, ready for proved decryption. */
export async function obtainKey(room: Pool, options: KeyOptions): Promise<DistributedPaillier> {
  const { saved, signal, onProgress, onWarning } = options;
  const key = await (saved
    ? DistributedPaillier.load(room, saved.share, {
        passphrase: saved.passphrase,
        signal,
        onWarning,
      })
    : DistributedPaillier.generate(room, {
        keyLength: KEY_LENGTH,
        threshold: thresholdFor(room.size),
        signal,
        onWarning,
        onProgress(progress) {
          onProgress(progress.stage === 'share' ? { ...progress, stage: 'key-share' } : progress);
        },
      }));
  onProgress({ stage: 'prove', done: 0, total: 1 });
  await key.makeVerifiable({ signal });
  return key;
}
