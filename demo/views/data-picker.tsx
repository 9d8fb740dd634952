import type { VNode } from 'preact';
import type { Preview } from '../data/reader.js';
import { SAMPLES } from '../data/samples.js';
import { plural } from '../format.js';
import { ColumnChoices, type PickerProps } from './column-choices.js';
import { DataTable, FileDrop } from './controls.js';
import { CovariateColumns } from './covariate-columns.js';
import { Findings, Trouble } from './findings.js';
import { ReadingOptions } from './reading-options.js';
import { RowFilter } from './row-filter.js';

const PREVIEW_COLUMNS = 40;

export function PreviewTable({ name, preview }: { name: string; preview: Preview }): VNode {
  return (
    <DataTable
      caption={`${name}: ${preview.firstRows.length} of ${plural(preview.rowCount, 'row')}`}
      header={preview.header.slice(0, PREVIEW_COLUMNS)}
      rows={preview.firstRows.map((row) => row.slice(0, PREVIEW_COLUMNS))}
    />
  );
}

export function DataPicker({ dataset, role }: PickerProps): VNode {
  const { fileName, preview, busy, summary, problem } = dataset.state;
  const samples = SAMPLES.flatMap(({ files }) => files).filter((file) => file.role === role);
  return (
    <>
      <FileDrop
        label={
          fileName ? 'Drop another file here, or choose one' : 'Drop your file here, or choose one'
        }
        hint="CSV, TSV or .xlsx. It is read in this tab, and never uploaded or stored."
        onFile={(file) => void dataset.openFile(file)}
      />
      <div class="links">
        <span class="muted">Or use a sample:</span>
        {samples.map((sample) => (
          <button type="button" class="link" onClick={() => void dataset.openSample(sample)}>
            {sample.name}
          </button>
        ))}
      </div>
      {preview && fileName && <PreviewTable name={fileName} preview={preview} />}
      {preview && <ColumnChoices dataset={dataset} role={role} />}
      <CovariateColumns dataset={dataset} role={role} />
      {preview && <RowFilter dataset={dataset} />}
      {problem && !dataset.leftOut && <Trouble dataset={dataset} problem={problem} />}
      {summary && <Findings dataset={dataset} summary={summary} role={role} />}
      {busy && !summary && !problem && (
        <p class="waiting" role="status">
          Reading {fileName}.
        </p>
      )}
      {fileName && <ReadingOptions key={fileName} dataset={dataset} role={role} />}
    </>
  );
}
