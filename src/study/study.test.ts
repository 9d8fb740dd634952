import { readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import stored from '../../demo/stored/fixtures/saved-keys-v1.json';
import { libraryScope } from '../net/pool/scoped-pool.js';
import { createInvite } from '../net/room/invite.js';
import { Bus, Wires } from '../net/room/test-doubles.js';
import { joinRoom } from '../schemes/rooms.js';
import { readTable } from '../tables/read.js';
import { nearlyEqual } from './analysis.js';
import { describePlan, readRecords, Receipt, runStudy, Study } from './index.js';

const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 5 });
const common = { rho: 0, release: { events: false } };
const columns = { split: 'columns', stratified: false, ...common };
const rows = { split: 'rows', horizon: 2, step: 1, groupLevels: ['a', 'b'], ...common };
const nobody = () => ({ bytes: new Uint8Array(), records: [], file: '' });

/** Three parties that have saved one key and begun to join, in rank order. */
function arrive(count = 3, more = {}) {
  const invite = createInvite({ size: 3 });
  const network = { signaling: new Bus(), transport: new Wires(), ...more };
  const studies = stored.slice(0, count).map(({ keyId, share }, rank) => {
    const savedShares = () => [{ keyId, share: Buffer.from(share, 'base64') }];
    return new Study(invite, { ...network, name: 'abc'[rank], savedShares });
  });
  onTestFinished(() => Promise.all(studies.map((study) => study.close())));
  for (const study of studies) void study.join();
  return Object.assign(studies, { invite, network });
}

async function meet(...roles) {
  const studies = arrive();
  const reach = (test) => until(() => studies.every(({ state }) => test(state)));
  await reach(({ room }) => room);
  for (const study of studies) study.confirm();
  await reach(({ choseKey }) => choseKey);
  for (const study of studies) study.chooseKey({ keyId: study.state.savedKeyId });
  roles.forEach((role, rank) => studies[rank].chooseRole(role));
  await reach((state) => state.step === 'agree' && state.roles.size === roles.length);
  return Object.assign(studies, { reach });
}

async function lung(role) {
  const file = `lung-${role}.csv`;
  const bytes = readFileSync(new URL(`../../public/samples/${file}`, import.meta.url));
  const table = await readTable(bytes, { name: file });
  const options = { columns: { group: 'sex' } };
  return (plan) => ({ bytes, file, records: readRecords(table, role, options, plan).records });
}

/** Each party's error code. One that fails leaves, as a command does. */
const codes = (studies, scripts) =>
  Promise.all(
    studies.map((study, rank) =>
      runStudy(study, { data: nobody, ...scripts[rank] }).catch(async (error) => {
        await study.close();
        return error.code;
      }),
    ),
  );

describe('a party', () => {
  it('takes no part in an analysis that its user did not accept, whatever the board says', async () => {
    const studies = await meet('helper', 'site', 'site');
    const [first, willing, unwilling] = studies;
    first.propose(rows);
    await studies.reach(({ proposal }) => proposal);
    for (const study of [first, willing]) await study.accept(study.state.proposal, nobody);

    // An acceptance in its name, as if it had been overtaken by the user's change of mind.
    await libraryScope(unwilling.state.room, 'board').send('a', { type: 'accept', number: 1 });
    await studies.reach(({ failure }) => failure);
    expect(willing.state.failure).toMatchObject({ party: 'c', cause: { code: 'aborted' } });
    expect(studies.flatMap(({ state }) => state.results)).toEqual([]);
  });

  it('accepts nothing without data that suits the plan', async () => {
    const studies = await meet('outcomes', 'groups', 'helper');
    const [owner] = studies;
    owner.propose(columns);
    await studies.reach(({ proposal }) => proposal);
    await owner.accept(owner.state.proposal);
    expect(owner.state.failure.message).toContain('must give its data');
    const records = [{ id: 1, time: 1, event: 1, stratum: 'x' }];
    await owner.accept(owner.state.proposal, () => ({ ...nobody(), records }));
    expect(owner.state.failure.message).toContain('not stratified');
    expect([owner.state.accepted, owner.state.proposal.accepted.size]).toEqual([false, 0]);
  });

  it('is told of its own slips, which the others never see', async () => {
    const studies = await meet('site', 'site', 'helper');
    const [owner] = studies;
    expect(() => owner.propose(columns)).toThrow('roles do not fit this plan');
    expect(() => owner.confirm(false)).toThrow('only when all have read the same');
    owner.propose(rows);
    await studies.reach(({ proposal }) => proposal);
    const { proposal } = owner.state;
    expect(() => owner.decline(proposal.plan)).toThrow('Give the whole proposal');
    await expect(owner.accept(proposal.plan, nobody)).rejects.toThrow('Give the whole proposal');
    await owner.accept(proposal, nobody());
    expect(owner.state.failure.message).toContain('as a function');
    for (const reading of ['as is', { size: 1n }]) {
      await owner.accept(proposal, () => ({ ...nobody(), reading }));
      expect(owner.state.failure.message).toContain('must be a JSON object');
    }
    expect(studies.map(({ state }) => state.ended)).toEqual(Array(3).fill(undefined));
  });

  it('may propose in the same breath as it takes the last role', async () => {
    const studies = await meet('site', 'site');
    studies[2].chooseRole('helper');
    studies[2].propose(rows);
    await studies.reach(({ proposal }) => proposal);
    expect(studies[0].state.proposal.by).toBe('c');
  });

  it('accepts a copy of the proposal, and none that differs from it', async () => {
    const studies = await meet('site', 'site', 'helper');
    const [owner] = studies;
    owner.propose(rows);
    await studies.reach(({ proposal }) => proposal);
    const copy = structuredClone(owner.state.proposal);
    await owner.accept({ ...copy, plan: { ...rows, rho: 1 } }, nobody);
    await owner.accept({ ...copy, roles: new Map(copy.roles).set('c', 'site') }, nobody);
    expect(owner.state.accepted).toBe(false);
    await owner.accept(copy, nobody);
    expect(owner.state.accepted).toBe(true);
  });

  it('ends at saved shares of the wrong form, before it sends them', async () => {
    const invite = createInvite({ size: 3 });
    const savedShares = () => [{ id: 'x', share: new Uint8Array() }];
    const options = { signaling: new Bus(), transport: new Wires(), savedShares };
    const studies = [...'abc'].map((name) => new Study(invite, { ...options, name }));
    await Promise.all(studies.map((study) => study.join()));
    const messages = studies.map(({ state }) => state.ended.message);
    expect(messages).toContainEqual(expect.stringContaining('{ keyId, share }'));
  });

  it('is closed by its signal, also while a script is joining it', async () => {
    const stop = new AbortController();
    const signaling = new Bus();
    const options = { name: 'a', signaling, transport: new Wires(), signal: stop.signal };
    const study = new Study(createInvite({ size: 3 }), options);
    const running = runStudy(study, { role: 'helper', decide: () => true });
    await until(() => signaling.recording.length > 0);
    stop.abort();
    await expect(running).rejects.toMatchObject({ code: 'aborted' });
  });

  it('stops, and names the sender, at a message that it cannot read', async () => {
    const [first, second] = await meet();
    await libraryScope(second.state.room, 'board').send('a', { type: 'role', role: 'owner' });
    await until(() => first.state.ended);
    expect(first.state.ended).toMatchObject({ party: 'b' });
  });

  it('does not wait for ever for a program that holds no study', async () => {
    const studies = arrive(2, { messageTimeout: 1000 });
    const room = await joinRoom(studies.invite, { ...studies.network, name: 'program' });
    onTestFinished(() => room.close());
    await until(() => studies.every(({ state }) => state.ended));
    expect(studies[0].state.ended.message).toContain('is in the room, but not for a study');
  });

  it('is not promised the threshold of a key that was made among more parties', () => {
    const key = { threshold: 2, parties: ['a', 'b', 'c'] };
    expect(describePlan(columns, { key }).cautions[0]).toContain('Any 2 of the 3 parties');
  });

  it("signs another party's digits only if they differ by rounding alone", () => {
    const result = { pValue: 1e-20, events: [{ group: 'a', observed: 3 }] };
    expect(nearlyEqual(result, { ...result, pValue: 1.000000000000001e-20 })).toBe(true);
    expect(nearlyEqual(result, { ...result, pValue: 2e-20 })).toBe(false);
    expect(nearlyEqual(result, { ...result, events: [{ group: 'b', observed: 3 }] })).toBe(false);
    expect(nearlyEqual(result, { ...result, nothingToTest: true })).toBe(false);
  });
});

describe('scripts', () => {
  it("reach R's figures and one receipt, and go on to a second analysis", async () => {
    const studies = arrive();
    const [outcomes, groups] = [await lung('outcomes'), await lung('groups')];
    const [confirm, decide] = [vi.fn(() => true), vi.fn(() => true)];
    const run = (plan) =>
      Promise.all([
        runStudy(studies[0], { role: 'helper', confirm, decide }),
        runStudy(studies[1], { role: 'outcomes', plan, data: outcomes }),
        runStudy(studies[2], { role: 'groups', plan, data: groups }),
      ]);
    const receipts = (await run(columns)).map(({ receipt }) => receipt);
    expect(receipts[0].study.result.chiSquare).toBeCloseTo(10.32674195, 8);
    expect(new Set(receipts.map((receipt) => receipt.sharedText())).size).toBe(1);
    expect(receipts.map(({ owner }) => owner?.file)).toEqual([
      undefined,
      'lung-outcomes.csv',
      'lung-groups.csv',
    ]);
    const later = await Receipt.verify(receipts[2].privateText());
    expect(await later.matchesFile(groups(columns).bytes)).toBe(true);

    // lung has 90 women.
    const [{ receipt }] = await run({ ...columns, release: { events: true, minGroupSize: 91 } });
    expect(receipt.study.result).toEqual({ ...receipts[0].study.result, withheld: ['events'] });
    expect([confirm.mock.calls.length, decide.mock.calls.length]).toEqual([1, 2]);
  });

  const site = { role: 'site', plan: rows };
  const willing = { role: 'helper', decide: () => true };
  it.each([
    [
      'plans that differ',
      [site, { ...site, plan: { ...rows, rho: 1 } }, willing],
      /plan_(declined|mismatch),plan_(declined|mismatch),peer_lost/,
    ],
    [
      'a plan that is declined',
      [site, site, { ...willing, decide: () => 'no' }],
      /plan_declined,plan_declined,peer_lost/,
    ],
    ['roles that do not fit', [site, willing, willing], /(role_mismatch,?){3}/],
    [
      'no plan',
      [{ ...willing, role: 'site' }, { ...willing, role: 'site' }, willing],
      /(no_plan,?){3}/,
    ],
    [
      'a safety code that is not confirmed',
      [site, site, { ...willing, confirm: () => false }],
      /peer_lost,peer_lost,not_confirmed/,
    ],
    [
      'a question about the safety code that returns nothing',
      [site, site, { ...willing, confirm: () => undefined }],
      /peer_lost,peer_lost,not_confirmed/,
    ],
  ])('all end, with no result, at %s', async (_, scripts, expected) => {
    expect((await codes(arrive(), scripts)).join()).toMatch(expected);
  });

  it("ask again in a new room, and take no late answer about the old one's code", async () => {
    const studies = arrive();
    const asked = [];
    const confirm = (room, signal) => new Promise((answer) => asked.push({ room, signal, answer }));
    const stop = new AbortController();
    const script = { role: 'helper', plan: rows, confirm, signal: stop.signal };
    const following = runStudy(studies[0], script);
    await until(() => asked.length === 1 && studies.every(({ state }) => state.room));
    await Promise.all(studies.map((study) => study.join()));
    asked[0].answer(true);
    await until(() => asked.length === 2);
    expect(asked[0].signal.aborted).toBe(true);
    expect(asked[1].room).toBe(studies[0].state.room);
    expect(studies[0].hasConfirmed).toBe(false);
    stop.abort();
    await expect(following).rejects.toMatchObject({ code: 'aborted' });
  });

  it('take no seat if they were stopped before they began', async () => {
    const study = new Study(createInvite({ size: 3 }), { name: 'a', signaling: new Bus() });
    const script = { role: 'helper', plan: rows, signal: AbortSignal.abort() };
    await expect(runStudy(study, script)).rejects.toMatchObject({ code: 'aborted' });
    expect(study.hasBegun).toBe(false);
  });

  it('drop a question once its proposal is withdrawn', async () => {
    const studies = await meet('site', 'site', 'helper');
    const asked = [];
    const stop = new AbortController();
    const decide = (_, signal) => new Promise(() => asked.push(signal));
    const following = runStudy(studies[2], { role: 'helper', decide, signal: stop.signal });
    await until(() => studies[0].board.scripts.get('c'));
    studies[0].propose(rows);
    await until(() => asked.length === 1);
    studies[0].decline(studies[0].state.proposal);
    studies[0].propose({ ...rows, rho: 1 });
    await until(() => asked.length === 2);
    expect(asked.map(({ aborted }) => aborted)).toEqual([true, false]);
    stop.abort();
    await expect(following).rejects.toMatchObject({ code: 'aborted' });
  });

  it.each([{ decide: null }, { decide: false }, { plan: null }, { plan: rows, confirm: false }])(
    'refuse %j, which is no way to ask',
    async (choices) => {
      const study = new Study(createInvite({ size: 3 }), { name: 'a' });
      const script = { role: 'site', signal: AbortSignal.abort(), ...choices };
      await expect(runStudy(study, script)).rejects.toMatchObject({ name: 'InputError' });
    },
  );

  it.each([
    [{ role: 'helper', plan: rows, onConfirm: () => false }, 'no option "onConfirm"'],
    [{ role: 'site', plan: rows, data: nobody() }, '"data" must be a function'],
  ])('refuse %j before joining', async (script, message) => {
    const study = new Study(createInvite({ size: 3 }), { name: 'a' });
    await expect(runStudy(study, script)).rejects.toThrow(message);
  });

  it('never accept by default', async () => {
    const study = new Study(createInvite({ size: 3 }), { name: 'a' });
    await expect(runStudy(study, { role: 'helper' })).rejects.toThrow(
      'Give either "plan" or "decide"',
    );
    await expect(runStudy(study, { role: 'site', plan: columns })).rejects.toThrow(
      'has no role "site"',
    );
  });
});
