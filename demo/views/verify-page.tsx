import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { InputError } from 'tacit-mpc';
import { describeRole, Receipt } from 'tacit-mpc/study';
import { tableLimits } from 'tacit-mpc/tables';
import { explain } from '../failure.js';
import { formatDate, shortHex } from '../format.js';

import { DataTable, FileDrop, Heading, Notice } from './controls.js';
import { ReportRow } from './downloads.js';
import { Findings } from './result.js';

interface Checked<T> {
  readonly name: string;
  readonly value?: T;
  readonly problem?: string;
}

/** Checks each file that it is given, and keeps the verdict on the last one only. */
function useCheck<T>(check: (file: File) => Promise<T>) {
  const [checked, setChecked] = useState<Checked<T>>();
  const last = useRef<File>(null);
  const run = async (file: File): Promise<void> => {
    const { name } = (last.current = file);
    setChecked({ name });
    try {
      if (file.size > tableLimits.bytes)
        throw new InputError('file_too_large', 'It is too large to be the right file.');
      const value = await check(file);
      if (last.current === file) setChecked({ name, value });
    } catch (error) {
      if (last.current === file) setChecked({ name, problem: `${name}: ${explain(error)}` });
    }
  };
  return [checked, (file: File) => void run(file)] as const;
}

function FileCheck({
  receipt,
  own,
}: {
  receipt: Receipt;
  own: NonNullable<Receipt['owner']>;
}): VNode {
  const [checked, check] = useCheck(async (file) =>
    receipt.matchesFile(new Uint8Array(await file.arrayBuffer())),
  );
  return (
    <>
      <p>
        This is the private copy of <bdi>{own.party}</bdi>, whose file was named{' '}
        <bdi>{own.file}</bdi>.
      </p>
      <FileDrop
        label="Drop your data file here, or choose it"
        hint="It is checked in this tab."
        onFile={check}
      />
      {checked?.problem && <Notice tone="bad">{checked.problem}</Notice>}
      {checked?.value === true && (
        <Notice tone="good">
          {checked.name} is exactly the file that {own.party} committed to.
        </Notice>
      )}
      {checked?.value === false && (
        <Notice tone="bad">
          {checked.name} is not the file that {own.party} committed to. One changed byte is enough,
          as when a spreadsheet saves it again.
        </Notice>
      )}
    </>
  );
}

function Verified({ receipt }: { receipt: Receipt }): VNode {
  const { study } = receipt;
  const rows = study.roster.map(({ name, role, publicKey }) => [
    name,
    describeRole(role),
    shortHex(publicKey, 32),
  ]);
  return (
    <>
      <section class="card stack">
        <h2>Who signed it</h2>
        <Notice tone="good">
          All {rows.length} signatures are valid, and every commitment opens.
        </Notice>
        <DataTable
          caption={`Signed on ${formatDate(study.date)}`}
          header={['Party', 'Role', 'Signing key']}
          rows={rows}
        />
        <p>
          Anyone can make a receipt under any names. To know that this one is genuine, compare the
          signing keys with those in a party's own copy.
        </p>
        <small>
          Its fingerprint, which its report names too, is {shortHex(receipt.fingerprint, 64)}.
        </small>
      </section>
      <section class="card stack" aria-label="Result">
        <h2>The result</h2>
        <Findings receipt={receipt} />
        <ul class="rows apart">
          <ReportRow receipt={receipt} />
        </ul>
      </section>
      <section class="card stack">
        <h2>Check your own file</h2>
        {receipt.owner ? (
          <FileCheck receipt={receipt} own={receipt.owner} />
        ) : (
          <p>
            This copy may be shared, so it cannot check a file. For that, choose your private copy
            above.
          </p>
        )}
      </section>
    </>
  );
}

export function VerifyPage(): VNode {
  const [checked, check] = useCheck(async (file) => Receipt.verify(await file.text()));
  return (
    <div class="stack narrow">
      <section class="card stack">
        <Heading level={1}>Check a receipt</Heading>
        <p>
          A receipt records who took part in a study, what they agreed on and committed to, and the
          result.
        </p>
        <FileDrop
          label="Drop a receipt here, or choose one"
          hint="It is checked in this tab, and never uploaded."
          onFile={check}
        />
        {checked?.problem && <Notice tone="bad">{checked.problem}</Notice>}
      </section>
      {checked?.value && <Verified receipt={checked.value} />}
    </div>
  );
}
