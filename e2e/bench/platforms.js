// Starts parties in Chromium, Firefox or Node, each with its own context or process.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { chromium } from '@playwright/test';
import puppeteer from 'puppeteer-core';
import { build } from 'vite';
import { onPath } from '../../scripts/browser.js';
import { launchOptions } from '../launch.js';
import { loopbackContext } from '../loopback.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

async function inPage(context, url) {
  const lib = { entry: here('party.js'), formats: ['iife'], name: 'Party' };
  const options = { configFile: false, publicDir: false, logLevel: 'error' };
  const [{ output }] = await build({ ...options, build: { write: false, lib } });
  const page = await context.newPage();
  await page.goto(url);
  await page.addScriptTag({ content: output[0].code });
  return (...task) => page.evaluate(([name, argument]) => Party.tasks[name](argument), task);
}

/** The most that any of these processes has held in memory, workers included, in MB. Linux only. */
function peakOf(ids) {
  const peaks = ids
    .map((id) => `/proc/${id}/status`)
    .filter(existsSync)
    .map((file) => /VmHWM:\s*(\d+)/.exec(readFileSync(file, 'utf8'))[1]);
  return peaks.length > 0 ? Math.max(...peaks) / 1024 : null;
}

async function peakMemory(browser) {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  return peakOf(processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => id));
}

const platforms = {
  async chromium(url) {
    const browser = await chromium.launch(launchOptions);
    return {
      version: browser.version(),
      start: async () => inPage(await loopbackContext(browser), url),
      peakMemory: () => peakMemory(browser),
      close: () => browser.close(),
    };
  },

  async firefox(url) {
    const executablePath = onPath('firefox-esr', 'firefox');
    const browser = await puppeteer.launch({
      browser: 'firefox',
      executablePath,
      protocolTimeout: 0,
    });
    return {
      version: await browser.version(),
      start: async () => inPage(await browser.createBrowserContext(), url),
      close: () => browser.close(),
    };
  },

  async node() {
    const children = [];
    return {
      version: process.version,
      joinOptions: { bindAddress: '127.0.0.1' },
      async start() {
        const child = fork(here('node-party.js'), { stdio: ['ignore', 2, 2, 'ipc'] });
        children.push(child);
        const exit = once(child, 'exit').then(() => [[undefined, 'A Node party exited.']]);
        const reply = async () => {
          const [[value, failure]] = await Promise.race([once(child, 'message'), exit]);
          if (failure) throw new Error(failure);
          return value;
        };
        await reply();
        return (...task) => child.send(task) && reply();
      },
      peakMemory: () => peakOf(children.map(({ pid }) => pid)),
      close: () => children.forEach((child) => child.kill()),
    };
  },
};

/**
 * Calls `work` with a new room. Its `all(task, argument)` runs a task of party.js in every party,
 * and gives their results in rank order.
 */
export async function inRoom(site, { platform = 'chromium', size = 3, ...joining }, work) {
  const host = await platforms[platform](site.url);
  try {
    const parties = [];
    while (parties.length < size) parties.push(await host.start());
    // A browser goes on loading its own interface for some seconds after each window opens.
    await sleep(platform === 'node' ? 0 : 2500 * size);
    const join = (given) => {
      const options = { invite: site.invite(size), ...given, ...host.joinOptions };
      return Promise.all(
        parties.map((party, rank) => party('join', { ...options, name: `p${rank}` })),
      );
    };
    if (size > 1) await join(joining);
    const all = (...task) => Promise.all(parties.map((party) => party(...task)));
    const result = await work({ all, join, peakMemory: host.peakMemory });
    await all('leave');
    return { version: host.version, ...result };
  } finally {
    await host.close();
  }
}
