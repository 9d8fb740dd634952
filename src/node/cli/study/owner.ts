// This party's role, and its file for each plan.
import { basename } from 'node:path';
import type { CallOptions } from '../../../call.js';
import { printable } from '../../../net/link/log.js';
import type { StudyData } from '../../../study/analysis.js';
import { readRecords } from '../../../study/data.js';
import { isOverlap, isStratified } from '../../../study/cohorts.js';
import type { Plan } from '../../../study/plan.js';
import type { OwnerRole } from '../../../study/roles.js';
import { guessColumns } from '../../../tables/headings.js';
import { usageError } from '../terminal.js';
import type { StudyFlags } from './flags.js';

export interface Owner {
  readonly role: OwnerRole;
  readonly path: string;
  /** Tells the user what was read. Throws if the file does not suit the plan. */
  readonly data: (plan?: Plan) => StudyData;
}

const asLabels = (ids: readonly string[]): string =>
  ids.map((id) => (/[",]/.test(id) ? `"${id.replaceAll('"', '""')}"` : id)).join();

/** Reads the one file that the flags name. A helper has none. */
export async function openOwner(
  flags: StudyFlags,
  call: CallOptions,
  tell: (text: string) => void,
): Promise<Owner | undefined> {
  const files = (['outcomes', 'groups', 'features', 'site'] as const).flatMap(
    (role) => flags[role]?.map((path) => ({ role, path })) ?? [],
  );
  if (files.length === 0) return undefined;
  if (files.length > 1)
    throw usageError('A party of a study gives only its own file. Run one command for each.');
  if (flags.anyPlan)
    throw usageError(
      '--any-plan is for a helper. An owner gives --plan, or answers each proposal.',
    );
  const [{ role, path }] = files;
  const { describeReading, extractOptions, openTable } = await import('../reading.js');
  const { bytes, table } = await openTable(path, flags, call);
  const named = { ...extractOptions(flags), leaveOut: flags.leaveOut };
  let last: { plan?: Plan; data: StudyData } | undefined;
  const told = new Set<string>();
  const data = (plan?: Plan): StudyData => {
    if (last && last.plan === plan) return last.data;
    const stratum =
      flags.strata ?? (plan && isStratified(plan) ? guessColumns(table).stratum : undefined);
    const options = { ...named, columns: { ...named.columns, stratum } };
    // Until there is a plan, a site with no column of groups is taken to have come for a Cox model.
    const isCox = !plan && role === 'site' && !(flags.group ?? guessColumns(table).group);
    const extracted = readRecords(
      table,
      role,
      isCox ? { ...options, covariates: [] } : options,
      plan,
    );
    const { records, columns, droppedIds } = extracted;
    const lines = describeReading(path, extracted);
    if (droppedIds.length > 0 && role !== 'site' && !(plan && isOverlap(plan))) {
      lines.push(
        printable(
          `With equal lists, the other owner must leave out the same people, and is not told who they are. For its --leave-out: ${asLabels(droppedIds)}`,
        ),
      );
    }
    for (const line of lines) if (told.size < told.add(line).size) tell(line);
    const reading = { ...options, columns, sheet: flags.sheet, encoding: flags.encoding };
    last = { plan, data: { bytes, records, file: basename(path), reading } };
    return last.data;
  };
  return { role, path, data };
}
