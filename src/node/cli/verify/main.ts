import { InputError } from '../../../errors.js';
import { printable } from '../../../net/link/log.js';
import { describePlan } from '../../../study/describe.js';
import { MAX_RECEIPT_BYTES } from '../../../study/receipt-format.js';
import { Receipt } from '../../../study/receipt.js';
import { readSmallText, writeNew } from '../files.js';
import { describeStudy, table } from '../result.js';
import { note, print, printJson, usageError } from '../terminal.js';

/** Says that a file is the one that the receipt's owner committed to, or throws. */
async function checkFile(receipt: Receipt, path: string): Promise<string> {
  if (!receipt.owner) {
    throw usageError(
      "This copy of the receipt may be shared, so it cannot check a file. Give the owner's private copy.",
    );
  }
  const { readBytes } = await import('../reading.js');
  const claim = `the file that "${receipt.owner.party}" committed to`;
  if (await receipt.matchesFile(await readBytes(path))) return `${path} is exactly ${claim}.`;
  throw new InputError(
    'file_mismatch',
    `${path} is not ${claim}. One changed byte is enough, as when a spreadsheet saves it again.`,
  );
}

/** `tacit verify`. It prints nothing until all has been checked. */
export async function verify(
  path: string,
  dataPath: string | undefined,
  { json, report }: { json?: boolean; report?: string },
): Promise<void> {
  const receipt = await Receipt.verify(readSmallText(path, MAX_RECEIPT_BYTES + 1));
  const { study, owner } = receipt;
  const verdicts = [`All ${study.roster.length} signatures are valid, and every commitment opens.`];
  if (dataPath !== undefined) verdicts.push(await checkFile(receipt, dataPath));
  else if (owner)
    verdicts.push(
      `This is the private copy of "${owner.party}". No data file was given, so none was checked.`,
    );
  if (report !== undefined) {
    writeNew(report, receipt.reportText());
    verdicts.push(`Wrote the report to ${report}.`);
  }
  const verdict = verdicts.map(printable).join('\n');
  if (json) {
    note(verdict);
    printJson(study);
    return;
  }
  const signers = study.roster.map(({ name, role, publicKey }) => [name, role, publicKey]);
  print(
    [
      verdict,
      `Signed on ${study.date} by\n${table([['Party', 'Role', 'Signing key'], ...signers])}`,
      "Anyone can make a receipt under any names. Compare these keys with those in a party's own copy.",
      `Fingerprint of the receipt: ${receipt.fingerprint}`,
      printable(describePlan(study.options).summary),
      describeStudy(study),
    ].join('\n\n'),
  );
}
