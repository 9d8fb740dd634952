// One party's role and file. Both live in this tab's memory, and nowhere else.
import type { Plan, Role, StudyData } from 'tacit-mpc/study';
import { tableLimits, type Columns } from 'tacit-mpc/tables';
import { Store } from '../store.js';
import { Reader, ReadError, type Preview, type Problem } from './reader.js';
import type { OwnCurve, Row, Summary } from './reading.js';
import { sampleUrl, type SampleFile } from './samples.js';
import { firstUnchosen, guessSettings, toOptions, type Settings } from './settings.js';

export interface DatasetState {
  readonly role?: Role;
  /** The proposal that the file is read for. */
  readonly plan?: Plan;
  readonly fileName?: string;
  readonly settings: Settings;
  readonly busy: boolean;
  readonly preview?: Preview;
  /** The different values of the event column and of each that filters rows, where they are few. */
  readonly values: ReadonlyMap<string, readonly string[]>;
  readonly summary?: Summary;
  readonly problem?: Problem;
}

/** Rows per message from the worker: copying many more at once would stall the page. */
const BATCH = 10_000;
const NO_FILE = {
  fileName: undefined,
  settings: { columns: {} },
  busy: false,
  preview: undefined,
  values: new Map(),
  summary: undefined,
  problem: undefined,
};

export class Dataset extends Store<DatasetState> {
  #reader: Reader | undefined;
  #bytes: Uint8Array | undefined;
  #known: Columns = {};
  /** Counts changes, so that the answer to an earlier one is dropped. */
  #turn = 0;

  constructor() {
    super(NO_FILE);
  }

  /** Whether this party could take part in the plan as it is. */
  get ready(): boolean {
    const { role, busy, summary } = this.state;
    return role === 'helper' || (!busy && summary !== undefined);
  }

  /** Whether the proposed model takes nothing from this owner of covariates, as a first one may not. */
  get leftOut(): boolean {
    const { role, problem } = this.state;
    return (
      role === 'features' &&
      problem?.option === 'covariateColumns' &&
      problem.code === 'unknown_column' &&
      problem.column === undefined
    );
  }

  setRole(role: Role): void {
    this.update({ role, plan: undefined });
    void this.#refresh();
  }

  setPlan(plan: Plan | undefined): void {
    if (plan === this.state.plan) return;
    const { settings } = this.state;
    const noGroups = plan ? plan.analysis === 'cox' : settings.noGroups;
    this.update({ plan, settings: { ...settings, noGroups } });
    void this.#refresh();
  }

  change(settings: Partial<Settings>): void {
    const reread = 'sheet' in settings || 'encoding' in settings;
    this.update({ settings: { ...this.state.settings, ...settings } });
    if (reread) this.update({ preview: undefined, values: new Map() });
    void this.#refresh();
  }

  openFile(file: File): Promise<void> {
    return this.#open(file.name, { columns: {} }, () => {
      if (file.size <= tableLimits.bytes) return file.arrayBuffer();
      const message = `${file.name} is larger than ${tableLimits.bytes / 2 ** 20} MiB. Save only the columns that the test needs.`;
      throw new ReadError({ message });
    });
  }

  openSample(sample: SampleFile): Promise<void> {
    return this.#open(sample.name, sample, async () => {
      const response = await fetch(sampleUrl(sample));
      if (!response.ok) throw new Error(`The server answered ${response.status}.`);
      return response.arrayBuffer();
    });
  }

  /** Resolves once the file has been read, or has failed to be. */
  async settled(): Promise<void> {
    while (this.state.busy) {
      await new Promise<void>((resolve) => {
        const stop = this.subscribe(() => {
          stop();
          resolve();
        });
      });
    }
  }

  /** An owner's records as they now are, and the curves that they alone give. */
  async input(): Promise<StudyData & { curves: readonly OwnCurve[] }> {
    const { role, summary, settings, fileName = '' } = this.state;
    const [reader, bytes, turn] = [this.#reader, this.#bytes, this.#turn];
    if (!role || role === 'helper' || !reader || !bytes || !summary || !this.ready)
      throw new Error('No file is ready.');
    const rows: Row[] = [];
    for (let start = 0; start < summary.records; start += BATCH) {
      rows.push(...(await reader.call('rows', start, start + BATCH)));
    }
    const curves = await reader.call('curves');
    if (turn !== this.#turn) throw new Error('The file or the proposal changed. Look at it again.');
    const { sheet, encoding } = settings;
    const reading = { ...toOptions(role, settings), columns: summary.columns, sheet, encoding };
    return { bytes, records: rows, file: fileName, reading, curves };
  }

  /** How one of the file's columns could enter a Cox model. */
  async guessCovariate(heading: string): Promise<{ numeric: boolean; levels?: string[] }> {
    if (!this.#reader) throw new Error('No file is ready.');
    return this.#reader.call('covariate', heading, this.state.settings);
  }

  /** Forgets the file. */
  close(): void {
    this.#turn++;
    this.#reader?.close();
    this.#reader = this.#bytes = undefined;
    this.update(NO_FILE);
  }

  async #open(
    fileName: string,
    known: Pick<SampleFile, 'columns' | 'noGroups'>,
    load: () => Promise<ArrayBuffer>,
  ): Promise<void> {
    this.close();
    const reader = (this.#reader = new Reader());
    const { plan, settings } = this.state;
    const noGroups = plan ? plan.analysis === 'cox' : known.noGroups;
    this.update({ fileName, busy: true, settings: { ...settings, noGroups } });
    try {
      const bytes = new Uint8Array(await load());
      if (reader !== this.#reader) return;
      [this.#bytes, this.#known] = [bytes, known.columns];
      await this.#refresh();
    } catch (error) {
      if (reader !== this.#reader) return;
      const message = `${fileName} could not be opened. Choose it again.`;
      this.update({
        busy: false,
        problem: error instanceof ReadError ? error.problem : { message },
      });
    }
  }

  async #refresh(): Promise<void> {
    const [reader, bytes] = [this.#reader, this.#bytes];
    const { role, fileName = '' } = this.state;
    if (!reader || !bytes || !role || role === 'helper') return;
    const turn = ++this.#turn;
    const settle = (change: Partial<DatasetState>): boolean => {
      if (turn === this.#turn) this.update(change);
      return turn === this.#turn;
    };
    this.update({ busy: true });
    try {
      const preview =
        this.state.preview ?? (await reader.call('read', bytes, fileName, this.state.settings));
      if (!this.state.preview) {
        const settings = { ...this.state.settings, ...guessSettings(preview, this.#known) };
        if (!settle({ preview, settings })) return;
      }
      const { settings } = this.state;
      const values = new Map<string, readonly string[]>();
      for (const column of [
        settings.columns.event ?? [],
        Object.keys(settings.where ?? {}),
      ].flat()) {
        values.set(column, this.state.values.get(column) ?? (await reader.call('values', column)));
      }
      if (!settle({ values })) return;
      const unchosen = firstUnchosen(role, settings, preview.guessed);
      if (unchosen)
        throw new ReadError({ message: `Choose the column that holds the ${unchosen}.` });
      const summary = await reader.call('extract', role, settings, this.state.plan);
      // A person who counts twice gives a wrong result, so this doubt needs an answer.
      const doubt = summary.warnings.find(({ code }) => code === 'repeated_id');
      if (doubt) throw new ReadError({ ...doubt, message: doubt.description });
      settle({ busy: false, summary, problem: undefined });
    } catch (error) {
      const problem = error instanceof ReadError ? error.problem : { message: String(error) };
      settle({ busy: false, summary: undefined, problem });
    }
  }
}
