// The remedies for a file that cannot be read as it is.
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Dataset } from '../data/dataset.js';
import type { OwnerRole } from '../data/reading.js';
import { hasTimes } from '../data/settings.js';
import { Check, Select } from './controls.js';
import { ValueChecks, ValueLines } from './value-controls.js';

const REMEDIES = ['eventValue', 'dropIncomplete', 'decimal', 'encoding', 'sheet'];
const ENCODINGS = [
  ['', 'Detect'],
  ['utf-8', 'Unicode (UTF-8)'],
  ['windows-1252', 'Western European'],
  ['windows-1250', 'Central European'],
  ['windows-1251', 'Cyrillic'],
  ['windows-1253', 'Greek'],
  ['windows-1254', 'Turkish'],
  ['windows-1255', 'Hebrew'],
  ['windows-1256', 'Arabic'],
  ['windows-1257', 'Baltic'],
  ['shift_jis', 'Japanese'],
  ['euc-kr', 'Korean'],
  ['gb18030', 'Simplified Chinese'],
  ['big5', 'Traditional Chinese'],
] as const;
const DECIMALS = [
  ['', 'Detect'],
  ['.', 'Point (1.5)'],
  [',', 'Comma (1,5)'],
] as const;
const DATE_ORDERS = [
  ['', 'Detect'],
  ['dmy', 'Day first (31/12/2020)'],
  ['mdy', 'Month first (12/31/2020)'],
] as const;

function EventValues({ dataset }: { dataset: Dataset }): VNode | null {
  const { values, settings } = dataset.state;
  const eventValues = values.get(settings.columns.event ?? '')?.filter(Boolean) ?? [];
  if (eventValues.length === 0) return null;
  return (
    <ValueChecks
      legend="Values that mean an event"
      hint="All others mean censoring. Plain codes, such as 1 and 0 or yes and no, need no tick."
      values={eventValues}
      chosen={settings.eventValue ?? []}
      onChange={(chosen) => {
        dataset.change({ eventValue: chosen.length > 0 ? chosen : undefined });
      }}
    />
  );
}

export function ReadingOptions({ dataset, role }: { dataset: Dataset; role: OwnerRole }): VNode {
  const { settings, preview, problem } = dataset.state;
  const details = useRef<HTMLDetailsElement>(null);
  const needed = REMEDIES.includes(problem?.option ?? '');
  // Opens for a problem, and stays open once that is settled.
  useLayoutEffect(() => {
    if (needed && details.current) details.current.open = true;
  }, [needed, problem]);
  const sheets = preview?.sheets ?? (problem?.option === 'sheet' ? problem.choices : undefined);
  const sheet = settings.sheet ?? preview?.sheet;
  return (
    <details ref={details}>
      <summary>How the file is read</summary>
      <div class="stack">
        {hasTimes(role) && <EventValues dataset={dataset} />}
        <Check
          checked={settings.dropIncomplete ?? false}
          onChange={(dropIncomplete) => {
            dataset.change({ dropIncomplete });
          }}
        >
          Leave out incomplete rows
        </Check>
        <div class="fields">
          {(sheets ?? sheet) ? (
            <Select
              label="Sheet"
              value={sheet ?? ''}
              options={[['', 'Choose…'], ...(sheets ?? [sheet ?? ''])]}
              onChange={(name) => {
                dataset.change({ sheet: name || undefined });
              }}
            />
          ) : (
            <Select
              label="Text encoding"
              value={settings.encoding ?? ''}
              options={ENCODINGS}
              onChange={(name) => {
                dataset.change({ encoding: name || undefined });
              }}
            />
          )}
          {hasTimes(role) && settings.dated && (
            <Select
              label="Order in dates"
              value={settings.dateOrder ?? ''}
              options={DATE_ORDERS}
              onChange={(order) => {
                dataset.change({
                  dateOrder: order === 'dmy' || order === 'mdy' ? order : undefined,
                });
              }}
            />
          )}
          {role !== 'groups' && (!settings.dated || settings.noGroups) && (
            <Select
              label="Decimal mark"
              value={settings.decimal ?? ''}
              options={DECIMALS}
              onChange={(mark) => {
                dataset.change({ decimal: mark === '.' || mark === ',' ? mark : undefined });
              }}
            />
          )}
        </div>
        <ValueLines
          label="More marks of a missing value"
          hint="One on each line, such as 999, or status=9 for one column. NA, [Not Available] and the like are known."
          values={settings.missing ?? []}
          onChange={(missing) => {
            dataset.change({ missing });
          }}
        />
        {role !== 'site' && (
          <ValueLines
            label="Ids to leave out"
            hint="One on each line: for people whom the other owner lacks."
            values={settings.leaveOut ?? []}
            onChange={(leaveOut) => {
              dataset.change({ leaveOut });
            }}
          />
        )}
      </div>
    </details>
  );
}
