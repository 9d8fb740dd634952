// Two sites and a helper, with a key from the stored fixture.
// The expected figures are those of survdiff in R's survival package.
import Papa from 'papaparse';
import writeXlsxFile from 'write-excel-file/node';
import {
  button,
  chooseRole,
  download,
  expectAccessible,
  expectAll,
  expectStatistic,
  holdWorkers,
  keyId,
  meetWithSavedKey,
  pressAll,
  sample,
  upload,
  option,
} from './actions.js';
import { expect, test } from './harness.js';
import { savedKeys, storedKeys } from './storage.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const FORMULA = '=1+1';
const relabel = (csv: string) =>
  csv.replace(/,male$/gm, `,${MARKUP}`).replace(/,female$/gm, `,${FORMULA}`);

function workbook(csv: string) {
  const { data } = Papa.parse<(string | number)[]>(csv.trim(), { dynamicTyping: true });
  const decoy = [
    ['time', 'event', 'group'],
    [1, 1, 'x'],
  ];
  return writeXlsxFile([
    { sheet: 'Draft', data: decoy },
    { sheet: 'Final', data },
  ]).toBuffer();
}

test('two sites and a helper run studies split by rows', async ({ site, visitor }) => {
  test.setTimeout(600_000);
  const all = [
    await visitor(),
    await visitor({ viewport: { width: 360, height: 740 } }),
    await visitor({ colorScheme: 'dark' }),
  ];
  const [north, south, helper] = all;
  const [, , helperName] = savedKeys.map(({ name }) => name);

  await test.step('take up a key that version 1 stored', async () => {
    await meetWithSavedKey(all, site);
    expect((await keyId(all)).replaceAll(' ', '')).toBe(savedKeys[0].keyId.slice(0, 16));
  });

  await test.step('read a CSV file and a workbook', async () => {
    for (const page of [north, south]) await chooseRole(page, 'Site');
    await chooseRole(helper, 'Helper');
    await upload(north, 'north.csv', relabel(sample('lung-site-1.csv')));
    await expect(north.getByLabel('Group column')).toHaveValue('sex');
    await north.getByLabel('Group column').selectOption('');
    await expect(north.getByRole('alert')).toHaveText('Choose the column that holds the group.');
    await north.getByLabel('Group column').selectOption('sex');
    await upload(south, 'south.xlsx', await workbook(relabel(sample('lung-site-2.csv'))));
    await expect(south.getByRole('alert')).toContainText('each hold a table');
    await south.getByLabel('Sheet', { exact: true }).selectOption('Final');

    await expectAll([north, south], 'Ready: 114 records');
  });

  await test.step('decline a plan that does not fit', async () => {
    for (const page of [north, helper]) await (await option(page, 'Rounded to a grid')).check();
    await expect(north.getByLabel('Horizon')).toHaveValue('');
    await helper.getByLabel('Group labels').fill('a\nb');
    await button(helper, 'Propose this analysis').click();
    await expect(helper.getByRole('alert')).toContainText('give a "horizon"');
    await helper.getByLabel('Horizon').fill('500');
    await button(helper, 'Propose this analysis').click();
    await expect(north.getByRole('alert')).toContainText('is not among the agreed labels');
    await expect(button(north, 'Accept and run')).toBeDisabled();
    await button(north, 'Decline or change').click();
    await expectAll(all, 'North declined the last proposal.');
  });

  await test.step('run with both releases', async () => {
    await button(north, 'Fill these in from my file').click();
    await expect(north.getByLabel('Horizon')).toHaveValue('1500');
    await north.getByLabel('Horizon').fill('1022');
    await north.getByLabel('Observed and expected events').check();
    await north.getByLabel("Each group's survival curve").check();
    await north.getByLabel('Times of the curves').fill('180, 365, 900');
    for (const label of ['Its 95% confidence band', 'Its numbers at risk', 'Its median']) {
      await north.getByLabel(label).check();
    }
    await north.getByLabel('Unit of time').fill('days');
    await expectAccessible(north);
    await button(north, 'Propose this analysis').click();
    await expectAll(all, `the groups “${MARKUP}” and “${FORMULA}”`);
    await expectAll(all, "Each group's survival at 180, 365 and 900.");
    await expectAll(all, "A median is the time of one person's event");
    await expectAccessible(helper);
    await pressAll(all, 'Accept and run');
    await expectStatistic(all, ['10.32674195', '1', '0.0013112']);
    await expect(south.getByRole('figure')).toHaveCount(2);
    await expect(helper.getByRole('figure')).toHaveCount(1);
    await expectAccessible(south);
    await expectAccessible(helper);
  });

  await test.step('keep names and labels as text', async () => {
    await expectAll(all, helperName);
    await expect(helper.getByRole('row', { name: `${MARKUP} 112 91.58` })).toBeVisible();
    for (const page of all) await expect(page.getByRole('main').locator('img, b')).toHaveCount(0);
    const figures = await download(helper, button(helper, 'Download the numbers'));
    expect(figures).toContain('"chi_square",,,10.32674195');
    expect(figures).toContain(`"observed","'${FORMULA}",,53\r\n`);
    expect(figures).toContain(`"survival","'${FORMULA}",365,0.5265\r\n`);
    expect(figures).toContain(`"survival","${MARKUP}",900,\r\n`);
    const plot = await download(north, button(north, 'Download as SVG').last());
    const words = await north.evaluate(
      (svg) =>
        [...new DOMParser().parseFromString(svg, 'image/svg+xml').querySelectorAll('text')].map(
          (text) => text.textContent,
        ),
      plot,
    );
    expect(words).toEqual(
      expect.arrayContaining(['Time (days)', 'Number at risk', MARKUP, FORMULA]),
    );
  });

  await test.step('take away a figure and the report', async () => {
    const png = await download(helper, button(helper, 'Download as PNG'));
    expect([png.slice(1, 4), png.length > 20_000]).toEqual(['PNG', true]);
    const report = await download(helper, button(helper, 'Download the report'));
    expect(await download(north, button(north, 'Download the report'))).toBe(report);
    const reader = await visitor();
    await reader.setContent(report);
    // From survfit in R's survival package.
    for (const name of [`${MARKUP} 138 270`, `${FORMULA} 365 30 0.5265 0.4215 to 0.6576`]) {
      await expect(reader.getByRole('row', { name })).toBeVisible();
    }
    await expect(reader.locator('img')).toHaveCount(0);
    await expectAccessible(reader);
  });

  await test.step('run a stratified test with the same key', async () => {
    await pressAll(all, 'Run another analysis');
    for (const [index, page] of [north, south].entries()) {
      await button(page, `veteran-site-${index + 1}.csv`).click();
      await page.getByLabel('Stratum column').selectOption('celltype');
    }
    await (await option(north, 'Stratify')).check();
    await expectAll([north, south], '2 groups (1, 2) and 4 strata.');
    await button(north, 'Fill these in from my file').click();
    await expect(north.getByLabel('Stratum labels')).toHaveValue(
      'adeno\nlarge\nsmallcell\nsquamous',
    );
    await north.getByLabel("Each group's survival curve").uncheck();
    await button(north, 'Propose this analysis').click();
    await expectAll(all, /A stratified log-rank test.*Results add up/);
    await pressAll(all, 'Accept and run');
    await expectStatistic(all, ['0.70174335', '1', '0.40220']);
    await expectAll(all, 'no clear difference');
  });

  await test.step('lose a party in the middle of a run', async () => {
    await pressAll(all, 'Run another analysis');
    await (await option(north, 'Rho')).fill('1');
    await button(north, 'Propose this analysis').click();
    await expectAll(all, 'weighted with rho = 1');
    await pressAll([north, south], 'Accept and run');
    await holdWorkers(helper);
    await button(helper, 'Accept and run').click();
    await expect(button(north, 'Cancel')).toBeVisible();
    helper.on('dialog', (dialog) => dialog.accept());
    await helper.getByRole('link', { name: 'Leave the room' }).click();
    for (const page of [north, south]) {
      await expect(page.getByRole('alert')).toContainText(`${helperName} has left`);
      await expect(button(page, 'Reconnect')).toBeVisible();
    }
    await expectAccessible(south);
  });

  await test.step('delete a share from the home page', async () => {
    await expectAll([helper], `${helperName}'s share of key`);
    await expectAccessible(helper);
    await button(helper, 'Delete').click();
    await expect(helper.getByText('Key shares kept in this browser')).toBeHidden();
    expect(await storedKeys(helper)).toEqual([]);
  });
});
