// The entry point `tacit-mpc/study`: a whole study, for a page, a command or a program to face.
export type { StudyData, StudyResult } from './analysis.js';
export type { Proposal } from './board.js';
export { readRecords } from './data.js';
export { describePlan, describeTrust } from './describe.js';
export { safeLimits } from './log-rank/plan.js';
export { checkPlan, type Plan } from './plan.js';
export { Receipt } from './receipt.js';
export { ownFigure, type Figure } from './report/figure.js';
export { describeRole, type Role } from './roles.js';
export { runStudy, type RunStudyOptions } from './script.js';
export type { StudyState } from './state.js';
export { Study, type StudyOptions } from './study.js';
