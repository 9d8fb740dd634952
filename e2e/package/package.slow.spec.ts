import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@playwright/test';
import { savedKeys } from '../demo/storage.js';
import { loopbackContext } from '../loopback.js';
import { commitCopy, copyCheckout, install, root, run, serve, tool, write } from './consumer.js';

/** Three parties in a real room make a key and decrypt with it, which needs workers and WebRTC. */
const ROOM = `
async function main({ createInvite, joinRoom, DistributedPaillier }, options) {
  const invite = createInvite({ size: 3 });
  const results = await Promise.all(['a', 'b', 'c'].map(async (name) => {
    const pool = await joinRoom(invite, { name, iceServers: [], ...options });
    const key = await DistributedPaillier.generate(pool, { keyLength: 256 });
    return key.decrypt(key.unsafeEncrypt(40n).add(2n));
  }));
  return results.join();
}
const show = (promise) => promise.catch((error) => error.code + ': ' + error.message)
  .then((text) => (document.body.textContent = text));
`;

const NODE = `
import { Paillier, runParties, TacitError } from 'tacit-mpc';
import { startRelay } from 'tacit-mpc/node';
import { readTable } from 'tacit-mpc/tables';
import { createTestNetwork } from 'tacit-mpc/testing';

const key = await Paillier.generate({ keyLength: 2048, precision: 0 });
const plaintext = await key.decrypt((await key.encrypt(40n)).add(2n));
const ranks = (await runParties(3, async (pool) => pool.rank)).map((result) => result.status);
await (await startRelay({ port: 0 })).close();
await createTestNetwork(2).close();
const error = await readTable(new Uint8Array(), { name: 'empty.csv' }).catch((caught) => caught);
console.log([plaintext + 0n, typeof plaintext, ranks, error instanceof TacitError].join(' '));
`;

let scratch, tarball, packed;

test.beforeAll(async () => {
  scratch = mkdtempSync(join(tmpdir(), 'tacit-package-'));
  // The checkout is built already, and building again would disturb the tests that use its dist/.
  const copy = await copyCheckout(join(scratch, 'built'));
  cpSync(join(root, 'dist'), join(copy, 'dist'), { recursive: true });
  await run(copy, 'npm', 'pkg', 'delete', 'scripts.prepack', 'scripts.prepare');
  await run(copy, 'npm', 'pack', '--pack-destination', scratch);
  tarball = join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
  packed = await install(join(scratch, 'packed'), tarball);
});
test.afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function expectToWorkInNode(project) {
  write(project, { 'main.js': NODE });
  expect(await run(project, 'node', 'main.js')).toBe(
    '42 bigint fulfilled,fulfilled,fulfilled true\n',
  );
  const sample = (name) => join(root, `public/samples/${name}.csv`);
  const [outcomes, groups] = [sample('lung-outcomes'), sample('lung-groups')];
  const flags = ['--outcomes', outcomes, '--groups', groups, '--group', 'sex', '--json'];
  const output = await run(project, 'npx', '--no-install', 'tacit', 'logrank', ...flags);
  expect(JSON.parse(output).chiSquare).toBeCloseTo(10.32674195, 8);

  const command = join(project, 'node_modules/.bin/tacit');
  const server = spawn(command, ['serve', '--port', '0'], { cwd: project });
  try {
    const [url] = /http:\S+/.exec(String(await once(server.stdout, 'data')));
    const [, script] = /src="(.*?)"/.exec(await (await fetch(url)).text());
    for (const path of [script, 'samples/lung-groups.csv']) {
      expect((await fetch(new URL(path, url))).status).toBe(200);
    }

    // The figure is that of R's coxph on veteran.
    const tacit = (...args) => run(project, command, ...args);
    const sites = [1, 2].map((site) => ['--site', sample(`veteran-cox-site-${site}`)]);
    const model = [
      '--covariates',
      'treatment,karnofsky',
      '--levels',
      'treatment=standard,test',
      '--ties',
      'breslow',
      '--strata',
      'celltype',
      '--strata-levels',
      'adeno,large,smallcell,squamous',
    ];
    const fits = [await tacit('cox', ...sites.flat(), ...model, '--json')];
    await tacit('cox', ...model, '--split', 'rows', '--write-plan', 'plan.json');
    await tacit(
      'invite',
      '--size',
      '3',
      '--relay',
      `${url.replace('http', 'ws')}relay`,
      '--out',
      'invite',
    );
    const study = [
      'study',
      '--room-file',
      'invite',
      '--bind-address',
      '127.0.0.1',
      '--plan',
      'plan.json',
      '--strata',
      'celltype',
      '--json',
    ];
    const parties = [...sites, []].map((file, i) => {
      writeFileSync(join(project, `${i}.share`), Buffer.from(savedKeys[i].share, 'base64'));
      return tacit(...study, ...file, '--key-file', `${i}.share`);
    });
    for (const fit of [...fits, ...(await Promise.all(parties))]) {
      expect(JSON.parse(fit).terms[0].coefficient).toBeCloseTo(0.2275210382, 7);
    }
  } finally {
    server.kill();
  }
}

async function expectPageToShow(browser, url, text) {
  const context = await loopbackContext(browser);
  const page = await context.newPage();
  await page.goto(url);
  await expect(page.locator('body')).toHaveText(text, { timeout: 60_000 });
  await context.close();
}

test('from npm pack: the command and every entry point work in Node', () =>
  expectToWorkInNode(packed));

test('from a git URL: the same, with the same files', async () => {
  const url = await commitCopy(join(scratch, 'repository'));
  const project = await install(join(scratch, 'cloned'), url);
  await expectToWorkInNode(project);
  const files = (folder) =>
    readdirSync(join(folder, 'node_modules/tacit-mpc/dist'), { recursive: true });
  expect(files(project).sort()).toEqual(files(packed).sort());
});

test('publint and attw find nothing', async () => {
  await tool(packed, 'publint', '--strict', tarball);
  await tool(packed, 'attw', tarball, '--profile', 'esm-only');
});

test("a consumer's strict TypeScript accepts the types", async () => {
  write(packed, { 'typed.ts': NODE.replace('(caught)', '(caught: unknown)') });
  const types = ['--types', 'node', '--typeRoots', join(root, 'node_modules/@types')];
  await tool(packed, 'tsc', '--noEmit', '--strict', '--module', 'nodenext', ...types, 'typed.ts');
  // A project for browsers has no types for Node.
  write(packed, {
    'page.ts':
      "export * from 'tacit-mpc'; export * from 'tacit-mpc/tables'; export * from 'tacit-mpc/study';",
  });
  await tool(packed, 'tsc', '--noEmit', '--strict', '--module', 'preserve', 'page.ts');
});

test("a consumer's Vite build works with no configuration", async ({ browser }) => {
  const project = write(join(packed, 'app'), {
    'index.html': '<body><script type="module" src="./main.js"></script>',
    'main.js': `import * as Tacit from 'tacit-mpc'; ${ROOM} show(main(Tacit));`,
  });
  await tool(project, 'vite', 'build');
  await expectPageToShow(browser, `${await serve(join(project, 'dist'))}/index.html`, '42,42,42');
});

test('importing only Paillier pulls in no WebRTC', async ({ browser }) => {
  const project = write(join(packed, 'small'), {
    'index.html': '<body><script type="module" src="./main.js"></script>',
    'main.js': `import { Paillier } from 'tacit-mpc';
      const key = await Paillier.generate({ keyLength: 256 });
      document.body.textContent = await key.decrypt(await key.encrypt(7n));`,
  });
  await tool(project, 'vite', 'build');
  const assets = join(project, 'dist/assets');
  for (const name of readdirSync(assets)) {
    expect(readFileSync(join(assets, name), 'utf8')).not.toMatch(/RTCPeerConnection|WebSocket/);
  }
  await expectPageToShow(browser, `${await serve(join(project, 'dist'))}/index.html`, '7');
});

test('a bare module script works with no import map', async ({ browser }) => {
  write(packed, {
    'bare.html': `<body><script type="module">
      import * as Tacit from './node_modules/tacit-mpc/dist/browser/index.js';
      ${ROOM} show(main(Tacit));</script>`,
  });
  await expectPageToShow(browser, `${await serve(packed)}/bare.html`, '42,42,42');
});

test('the script is under 150 KB gzipped, and works from another origin', async ({ browser }) => {
  const dist = join(packed, 'node_modules/tacit-mpc/dist');
  expect(gzipSync(readFileSync(join(dist, 'tacit.min.js'))).length).toBeLessThan(150_000);
  write(packed, {
    'tag.html': `<body><script src="${await serve(dist)}/tacit.min.js"></script>
      <script>${ROOM} show(main(Tacit));</script>`,
  });
  await expectPageToShow(browser, `${await serve(packed)}/tag.html`, '42,42,42');
});

test('where a CSP forbids blob workers, the error says so and a URL serves', async ({
  browser,
}) => {
  const dist = '/node_modules/tacit-mpc/dist';
  write(packed, {
    'strict.html': `<body><script src="${dist}/tacit.min.js"></script><script src="strict.js"></script>`,
    'strict.js': `${ROOM}
      const workers = new Tacit.Workers({ url: '${dist}/tacit.worker.js' });
      show(location.search ? main(Tacit, { workers }) : Tacit.Paillier.generate());`,
  });
  const site = await serve(packed, { 'content-security-policy': "default-src 'self'" });
  await expectPageToShow(browser, `${site}/strict.html`, /^worker_failed: .*tacit\.worker\.js/);
  await expectPageToShow(browser, `${site}/strict.html?url`, '42,42,42');
});

test("the README's script tag adds up three tabs' numbers", async ({ browser }) => {
  const [, html] = /^```html\n(.*?)^```/ms.exec(readFileSync(join(root, 'README.md'), 'utf8'));
  const script = readFileSync(join(packed, 'node_modules/tacit-mpc/dist/tacit.min.js'), 'utf8');
  const site = await serve(
    write(join(scratch, 'readme'), { 'a.html': html, 'tacit.min.js': script }),
  );
  const context = await loopbackContext(browser);
  const tabs = await Promise.all([1, 2, 3].map(() => context.newPage()));
  await tabs[0].goto(`${site}/a.html`);
  await tabs[0].waitForURL(/#./);
  for (const tab of tabs.slice(1)) await tab.goto(tabs[0].url());
  for (const tab of tabs) await expect(tab.locator('body')).toHaveText('42', { timeout: 200_000 });
  await context.close();
});
