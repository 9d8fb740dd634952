// Catches slips in the names of options, which JavaScript would pass over in silence.
import { InputError } from './errors.js';

/**
 * Every option that the library has. A program may hand one object to several calls, so none of
 * these is ever taken for a slip.
 */
export const OPTION_NAMES: ReadonlySet<string> = new Set(
  `areas atRisk band base batchSize below bindAddress biprimalityRounds bits borrow bulk by
  certFile clamp columns committer confidence confirm context count covariateColumns covariates
  createSerializer curves cutRate data dateOrder decide decimal decimals decode delay descending
  dropIncomplete encode encoding end events eventValue fallback features finite format
  fractionalBits from groupLevels groups horizon host iceServers iceTransportPolicy id identity
  idleTimeout ignoreCase ignoreIdFormat ignoreSpace initiator integerBits keepDefaults key keyFile
  keyLength leaveOut length level limits links littleEndian log marshal match max maxAddressClients
  maxAddressLinks maxAddressRate maxBigintBits maxBytes maxDepth maxItems maxLength maxLinkRate
  maxLinks maxMessageRate maxMessageSize maxQueuedBytes maxRoomRate maxRooms medians
  messageTimeout min minAtRisk minEvents minGroupSize minMatches missing name onClose onError
  onFrame onMessage onOpen onPresence onProgress onRelayChange onSignal onWarning options order
  outcomes overwrite parties passphrase path peer pins plan port precision priority ranks
  receivers records relay release resolution retries rho role roomId route salt savedShares schema
  schemes seed serializer server shape sheet signal signaling signed silenceTimeout sink size
  start statisticalSecurity step steps strataLevels sync tag threshold ties timeColumns timeout
  times tls to tolerance topic transport trialDivisionBound truncate trustProxy type unknown
  unmarshal url value verify waitForRelay where witness workers`.split(/\s+/),
);

/** The names of an options type, of any member if it is a union. */
type Names<Options> = readonly (Options extends object ? keyof Options & string : never)[];

/** A name without the differences that spelling cannot measure. */
const fold = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[-_ ]/g, '')
    .replace(/(max|min)imum/, '$1')
    .replace('password', 'passphrase');

/** The fewest letters to add, drop, change or swap with a neighbour to turn one into the other. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [rows[i - 1], [i]];
    for (let j = 1; j <= b.length; j++) {
      const changed = above[j - 1] + Number(a[i - 1] !== b[j - 1]);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        above[j] + 1,
        row[j - 1] + 1,
        changed,
        swapped ? rows[i - 2][j - 2] + 1 : i + j,
      );
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The name that was probably meant. The shorter a name, the less it may be off. */
function nearest(name: string, known: readonly string[]): string | undefined {
  const slack = (option: string): number => (option.length < 3 ? 0 : option.length < 8 ? 1 : 2);
  const given = fold(name.slice(0, 64));
  return known
    .map((option) => ({ option, off: distance(given, fold(option)) }))
    .filter(({ option, off }) => off <= slack(option))
    .sort((a, b) => a.off - b.off)
    .at(0)?.option;
}

function refuseUnknown(options: object, known: readonly string[], strict: boolean): void {
  for (const name of Object.keys(options)) {
    if (known.includes(name) || OPTION_NAMES.has(name)) continue;
    const meant = nearest(name, known);
    if (meant === undefined && !strict) continue;
    const remedy = meant ? `Did you mean "${meant}"?` : `This call takes ${known.join(', ')}.`;
    throw new InputError('invalid_option', `There is no option "${name.slice(0, 64)}". ${remedy}`);
  }
}

/** Refuses a near miss of one of a call's `known` options. Other names are left alone. */
export function checkOptions<Options>(options: Options, known: Names<Options>): void {
  if (typeof options === 'object' && options !== null) refuseUnknown(options, known, false);
}

/** For a call in which an option that is passed over does harm: refuses all that the library lacks. */
export function checkAllOptions<Options extends object>(
  options: Options,
  known: Names<Options>,
): void {
  refuseUnknown(options, known, true);
}

/** Returns an option after checking that it is true or false. */
export function flagOption(name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new InputError('invalid_option', `The option "${name}" must be true or false.`);
}

/** Refuses a list or a string in place of options, where to pass over it would expose a secret. */
export function requireObject(options: unknown, remedy: string): void {
  if (Object.prototype.toString.call(options) === '[object Object]') return;
  throw new InputError('invalid_option', `The options must be an object. ${remedy}`);
}

/** What to do instead of giving bare names. */
export const AUDIENCE_REMEDY = `To choose who sees the value, give { to: ['name'] }.`;

/** The two names by which a call is told who may see a value. */
export interface Audience {
  to?: readonly string[];
  receivers?: readonly string[];
}

/**
 * For a call that chooses who sees a value: whom `to` or `receivers` names, if either is given. A
 * slip here would show the value to everyone, so anything but the library's own names is refused.
 */
export function audienceOf<Options extends Audience>(
  options: Options,
  known: Names<Options>,
): readonly string[] | undefined {
  requireObject(options, AUDIENCE_REMEDY);
  refuseUnknown(options, [...new Set(['to', 'receivers', ...known])], true);
  const { to, receivers } = options;
  const key = (names: unknown): string =>
    JSON.stringify(Array.isArray(names) ? [...new Set(names)].sort() : names);
  if (to !== undefined && receivers !== undefined && key(to) !== key(receivers)) {
    const message = 'The options "to" and "receivers" mean the same, and differ here. Give one.';
    throw new InputError('invalid_option', message);
  }
  return to ?? receivers;
}
