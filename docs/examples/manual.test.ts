// Runs the manual's examples. Those of one page continue one another, and a line that ends in
// "// → value" must give that value. The examples of cli.md and communicator.md, and the README's
// script tag, are run by the tests of their own subjects.
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import * as tacit from 'tacit-mpc';
import * as node from 'tacit-mpc/node';
import * as study from 'tacit-mpc/study';
import * as tables from 'tacit-mpc/tables';
import * as testing from 'tacit-mpc/testing';
import ts from 'typescript';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import savedKeys from '../../demo/stored/fixtures/saved-keys-v1.json';
import { Bus, Wires } from '../../src/net/room/test-doubles.js';
import { examplesOf, locate, pages, read } from './manual.test-support.js';

const AsyncFunction = (async () => undefined).constructor;

beforeAll(() => {
  for (const method of ['log', 'warn']) vi.spyOn(console, method).mockReturnValue();
});

async function execute(page, { replaced = {}, given = {} } = {}) {
  const modules = {
    'tacit-mpc': { ...tacit, ...replaced },
    'tacit-mpc/node': { ...node, ...replaced },
    'tacit-mpc/study': { ...study, ...replaced },
    'tacit-mpc/tables': tables,
    'tacit-mpc/testing': testing,
  };
  const source = examplesOf(page)
    .replace(/^import type .*$/gm, '')
    .replace(/^import (\{.*\}) from ('.*');$/gm, 'const $1 = modules[$2];')
    .replace(/^(.*); \/\/ → (.*)$/gm, 'expect($1).toEqual($2);');
  const program = ts.transpile(source, { target: ts.ScriptTarget.ES2022 });
  const scope = { modules, expect, ...given };
  await AsyncFunction(...Object.keys(scope), program)(...Object.values(scope));
}

function runExamples(page, options) {
  expect.assertions(read(page).match(/\/\/ →/g).length);
  return execute(page, options);
}

function keep(opened) {
  onTestFinished(() => opened.close());
  return opened;
}

const local = { iceServers: [], bindAddress: '127.0.0.1' };

test.each([
  '../README.md',
  'codecs.md',
  'commitments.md',
  'cox.md',
  'encryption.md',
  'files.md',
  'keys.md',
  'log-rank.md',
  'secure.md',
])('the examples in %s give what they show', (page) => runExamples(page));

test('the first protocol gives three pages their mean', async () => {
  const relay = keep(await node.startRelay({ port: 0 }));
  const replaced = {
    createInvite: (options) => tacit.createInvite({ ...options, relay: relay.url }),
    joinRoom: async (link, options) => keep(await tacit.joinRoom(link, { ...options, ...local })),
  };
  const location = {
    hash: '',
    get href() {
      return `https://example.org/#${this.hash}`;
    },
  };
  const button = {
    set onclick(press) {
      press();
    },
  };
  const shown = await Promise.all(
    Object.entries({ a: '100', b: '200', c: '600' }).map(async (answers) => {
      const body = { appendChild: (child) => child };
      const document = { body, createElement: () => button };
      const given = {
        location,
        document,
        addEventListener: vi.fn(),
        prompt: () => answers.shift(),
      };
      await execute('first-protocol.md', { replaced, given });
      return body.textContent;
    }),
  );
  expect(shown).toEqual(Array(3).fill('The mean is 300'));
});

test('the example in hosting.md starts two relays, here on this machine alone', async () => {
  const startRelay = vi.fn(async (options) =>
    keep(await node.startRelay(options.server ? options : { port: 0 })),
  );
  await execute('hosting.md', { replaced: { startRelay }, given: { server: createServer() } });
  expect(startRelay).toHaveResolvedTimes(2);
});

test('the examples in network.md run, with a relay and partners on this machine', async () => {
  const relay = keep(await node.startRelay({ port: 0 }));
  const partners = { bob: tacit.Identity.generate(), carol: tacit.Identity.generate() };
  const invite = tacit.createInvite({ size: 3, relay: relay.url });
  const replaced = {
    async joinRoom(invite, options) {
      const others = Object.entries(partners).map(([name, identity]) => ({ name, identity }));
      const joins = [options, ...others].map((own) => tacit.joinRoom(invite, { ...own, ...local }));
      return (await Promise.all(joins)).map(keep)[0];
    },
  };
  const [bob, carol] = Object.values(partners).map(({ publicKey }) => publicKey);
  await runExamples('network.md', { replaced, given: { invite, bob, carol } });
});

test('the example in study-engine.md runs, beside two other parties with a saved key', async () => {
  const link = tacit.createInvite({ size: 3 });
  const network = { signaling: new Bus(), transport: new Wires() };
  const shares = savedKeys.map((key) => ({ ...key, share: Buffer.from(key.share, 'base64') }));
  class Study extends study.Study {
    constructor(link, options) {
      const own = shares.splice(0, 1);
      super(link, { ...options, ...network, savedShares: () => own });
      onTestFinished(() => this.close());
    }
  }
  const [bytes, groups] = ['outcomes', 'groups'].map((role) =>
    readFileSync(locate(`../public/samples/lung-${role}.csv`)),
  );
  const table = await tables.readTable(groups, { name: 'groups.csv' });
  const { records } = tables.extractGroups(table, { columns: { group: 'sex' } });
  const others = ['groups', 'helper'].map((role) => {
    const party = new Study(link, { name: role });
    return study.runStudy(party, {
      role,
      decide: () => true,
      data: () => ({ bytes: groups, file: '', records }),
    });
  });
  const given = { link, bytes, askUser: () => true };
  await Promise.all([runExamples('study-engine.md', { replaced: { Study }, given }), ...others]);
});

test('every link in the manual leads to a file, and to a heading in it', () => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .trim()
      .replaceAll(' ', '-');
  const broken = pages.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\((?!https?:)([^)]+)\)/g), ([, link]) => link)
      .filter((link) => {
        const target = new URL(link, locate(page));
        if (!existsSync(target)) return true;
        if (!target.hash) return false;
        return !readFileSync(target, 'utf8')
          .match(/^#+ .*/gm)
          .map(slug)
          .includes(target.hash.slice(1));
      })
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
