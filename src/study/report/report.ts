// The report of one analysis. It is made from the signed part of a receipt, and from nothing else.
import { describePlan } from '../describe.js';
import type { SignedStudy } from '../receipt-format.js';
import { describeRole } from '../roles.js';
import { listOf } from '../words.js';
import { resultFigure } from './figure.js';
import { markup, Markup, type Content } from './markup.js';
import { describeMethods } from './methods.js';
import { rCall } from './r-call.js';
import { resultTables, type ResultTable } from './tables.js';

const STYLE = new Markup(`
@page { margin: 18mm }
body { font: 11pt/1.45 Georgia, serif; color: #1c2428; background: #fff; max-width: 720px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1, h2, table, figcaption { font-family: Helvetica, Arial, sans-serif }
h1 { font-size: 18pt; margin: 0 }
h2 { font-size: 13pt; margin: 1.6em 0 0.4em; break-after: avoid }
table { border-collapse: collapse; width: 100%; margin: 1.2em 0; font-size: 9.5pt; border-bottom: 1px solid }
caption { text-align: left; font-weight: bold; padding-bottom: 0.3em; break-after: avoid }
th, td { padding: 0.2em 0.5em; text-align: right; font-variant-numeric: tabular-nums; overflow-wrap: break-word }
thead th { border-block: 1px solid }
tbody th { font-weight: normal; overflow-wrap: anywhere }
tr > :first-child, .parties tr > * { text-align: left }
figure { margin: 1.2em 0 }
figcaption { font-size: 9.5pt }
svg { display: block; max-width: 100%; height: auto }
pre, code, .parties td:last-child { font: 8.5pt/1.4 monospace; overflow-wrap: anywhere }
pre { white-space: pre-wrap; border-left: 2px solid #ccd2d5; padding-left: 1em }
.parties td:last-child { width: 33ch }
figure, pre, tr, li, .short { break-inside: avoid }
@media print { body { margin: 0; padding: 0; max-width: none } }
`);

/** A table of up to this many rows is kept on one page. */
const SHORT = 16;

const table = ({ caption, header, rows }: ResultTable): Markup => markup`
<table${rows.length <= SHORT && markup` class="short"`}><caption>${caption}</caption>
<thead><tr>${header.map((cell) => markup`<th scope="col">${cell}</th>`)}</tr></thead>
<tbody>${rows.map(([first, ...rest]) => markup`<tr><th scope="row">${first}</th>${rest.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`)}</tbody></table>`;

const NO_MODEL = {
  diverged: 'The fit diverged: some term has no finite estimate, so there are no figures.',
  no_events: 'There was no event, so no model could be fitted.',
};

/** Why figures are missing, if any are. */
function remarks({ options, result }: SignedStudy): (string | undefined)[] {
  if ('status' in result) return result.status === 'converged' ? [] : [NO_MODEL[result.status]];
  const least = 'release' in options ? options.release.minGroupSize : undefined;
  return [
    result.nothingToTest &&
      'There was nothing to test: no event occurred at a time when the groups could be compared.',
    result.withheld &&
      `A group had fewer than ${least ?? 0} people, so the ${listOf(result.withheld)} were withheld, as agreed.`,
  ];
}

function results(study: SignedStudy): Content {
  const figure = resultFigure(study);
  return [
    remarks(study).map((remark) => remark && markup`<p>${remark}</p>`),
    resultTables(study).map(table),
    figure &&
      markup`\n<figure><div role="img" aria-label="${figure.title}">${new Markup(figure.draw())}</div><figcaption><b>${figure.title}.</b> ${figure.note}</figcaption></figure>`,
    figure?.medians && table(figure.medians),
    figure?.points && table(figure.points),
  ];
}

/** The report as one HTML document. */
export function writeReport(study: SignedStudy, fingerprint: string): string {
  const { date, options, roster } = study;
  const title = options.analysis ? 'Cox regression' : 'Log-rank test';
  const day = date.slice(0, 10);
  const parties = table({
    caption: 'Signed by',
    header: ['Party', 'Role', 'Signing key'],
    rows: roster.map(({ name, role, publicKey }) => [name, describeRole(role), publicKey]),
  });
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}, ${day}</title>
<style>${STYLE}</style>
</head>
<body><main>
<h1>${title}</h1>
<p>Computed on ${day} by ${listOf(roster.map(({ name }) => name))}, without pooling their data.</p>
<h2>Results</h2>
${results(study)}
<h2>Methods</h2>
<p>${describeMethods(study)}</p>
<h2>What was revealed</h2>
<p>The plan allowed every party to learn the following, besides the others' names and addresses.</p>
<ul>${describePlan(options).revealed.map((item) => markup`<li>${item}</li>\n`)}</ul>
<h2>The same in R</h2>
<p>Whoever held all the records, as their owners read them, would get these figures from this code, with nothing withheld.</p>
<pre>${rCall(study)}</pre>
<h2>Receipt</h2>
<p>This report is not signed itself. It was made from the receipt of ${date} with the fingerprint<br><code>${fingerprint}</code><br>Checking that receipt, on the study's page or with <code>tacit verify --report</code>, gives the report again.</p>
<div class="parties">${parties}</div>
</main></body>
</html>
`.text;
}
