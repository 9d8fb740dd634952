import * as v from 'valibot';
import { choose } from '../net/link/log.js';

/** What a party brings to a study. */
export type Role = 'outcomes' | 'groups' | 'features' | 'site' | 'helper';
export type OwnerRole = Exclude<Role, 'helper'>;

/** How the data is divided among the owners. */
export type Split = 'columns' | 'rows';

const ROLES: Record<Role, { does: string; split?: Split }> = {
  outcomes: { does: 'holds the outcomes', split: 'columns' },
  groups: { does: 'holds the groups', split: 'columns' },
  features: { does: 'holds covariates', split: 'columns' },
  site: { does: 'is a site', split: 'rows' },
  helper: { does: 'helps, with no data' },
};

export const roleSchema = v.picklist(Object.keys(ROLES) as Role[]);

/** Returns a role after checking it. */
export const checkRole = (role: Role): Role => choose('role', role, roleSchema.options);

/** What a party in this role does, in words that follow its name. */
export const describeRole = (role: Role): string => ROLES[checkRole(role)].does;

/** Whether a party in this role has a part in this split. */
export const suitsSplit = (role: Role, split: Split): boolean =>
  (ROLES[role].split ?? split) === split;

/** The split that these roles make, if they make one. */
export function splitOf(roles: readonly (Role | undefined)[]): Split | undefined {
  const count = (role: Role): number => roles.filter((other) => other === role).length;
  const owners = roles.length - count('helper');
  const others = owners - 1;
  const isJoined =
    (others === 1 && count('groups') === 1) || (others > 0 && count('features') === others);
  if (count('outcomes') === 1 && isJoined) return 'columns';
  return owners >= 2 && count('site') === owners ? 'rows' : undefined;
}
