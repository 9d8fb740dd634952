import type { VNode } from 'preact';
import type { Receipt } from 'tacit-mpc/study';
import { download } from '../download.js';
import { figuresCsv } from '../figures.js';
import { modelCsv } from '../model-figures.js';
import { Button } from './controls.js';

const stampOf = ({ study }: Receipt): string =>
  study.date
    .slice(0, 19)
    .replace(/\D/g, '')
    .replace(/^\d{8}/, '$&-');

export function ReportRow({ receipt }: { receipt: Receipt }): VNode {
  return (
    <li>
      <span>The report, to print or to write from: tables, figure, methods and R code.</span>
      <Button
        primary
        onClick={() => {
          download(`report-${stampOf(receipt)}.html`, 'text/html', receipt.reportText());
        }}
      >
        Download the report
      </Button>
    </li>
  );
}

export function Downloads({ receipt }: { receipt: Receipt }): VNode {
  const { result } = receipt.study;
  const stamp = stampOf(receipt);
  const json = 'application/json';
  return (
    <ul class="rows">
      <ReportRow receipt={receipt} />
      <li>
        <span>The numbers above, for a spreadsheet.</span>
        <Button
          onClick={() => {
            download(
              `figures-${stamp}.csv`,
              'text/csv',
              'status' in result ? modelCsv(result) : figuresCsv(result),
            );
          }}
        >
          Download the numbers
        </Button>
      </li>
      <li>
        <span>
          The receipt, signed by all. <strong>It may be shared</strong> with anyone who may see the
          result.
        </span>
        <Button
          onClick={() => {
            download(`receipt-${stamp}.json`, json, receipt.sharedText());
          }}
        >
          Download the receipt
        </Button>
      </li>
      {receipt.owner && (
        <li>
          <span>
            The receipt with your salt, to check your file against later.{' '}
            <strong>Keep it private:</strong> it lets anyone test guesses at your file.
          </span>
          <Button
            onClick={() => {
              download(`PRIVATE-receipt-${stamp}.json`, json, receipt.privateText());
            }}
          >
            Download my private copy
          </Button>
        </li>
      )}
    </ul>
  );
}
