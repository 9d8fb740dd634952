// Cox regression through the page, in both splits. The expected figures are those of R's coxph.
import type { Page } from '@playwright/test';
import {
  button,
  chooseRole,
  download,
  expectAccessible,
  expectAll,
  keyId,
  meetWithSavedKey,
  pressAll,
  sample,
  SLOW,
  upload,
  option,
} from './actions.js';
import { expect, test } from './harness.js';

const MARKUP = '<b>test</b>';
const ratios = (page: Page) => page.getByRole('table', { name: 'Hazard ratios' }).first();

async function addCovariates(page: Page, ...names: string[]) {
  await page.bringToFront();
  for (const name of names) {
    await page.getByLabel('Add a covariate from my file').selectOption(name);
    await expect(button(page, `Remove ${name}`)).toBeVisible();
  }
}

async function expectRows(pages: Page[], rows: string[][]) {
  for (const page of pages) {
    const cells = ratios(page).getByRole('cell').filter({ hasText: /./ });
    await expect(cells).toHaveText(rows.flat(), SLOW);
  }
}

test('three parties fit Cox models by columns and by rows', async ({ site, visitor }) => {
  test.setTimeout(900_000);
  const all = [
    await visitor(),
    await visitor({ viewport: { width: 360, height: 740 }, colorScheme: 'dark' }),
    await visitor(),
  ];
  const [first, second, helper] = all;
  await meetWithSavedKey(all, site);
  await keyId(all);

  await test.step('by columns, each owner adds its own covariates', async () => {
    await chooseRole(first, 'Outcomes');
    await chooseRole(second, 'Covariates');
    await chooseRole(helper, 'Helper');
    await button(first, 'veteran-cox-outcomes.csv').click();
    await upload(second, 'lab.csv', `${sample('veteran-cox-features.csv')}X1,50,60,large\n`);
    await expectAll([second], 'Ready: 138 records.');
    await addCovariates(first, 'treatment');
    await button(first, 'Propose this analysis').click();
    await expectAll([second], 'This model has none of your covariates yet.');
    await expect(button(second, 'Accept and run')).toBeDisabled();
    await expect(second.getByRole('alert')).toHaveCount(0);
    await button(second, 'Decline or change').click();
    await addCovariates(second, 'karnofsky', 'celltype');
    await second.getByLabel('celltype', { exact: true }).selectOption('squamous');
    await expectAccessible(second);
    await button(second, 'Propose this analysis').click();
    await expectAll(all, '“celltype” (“adeno”, “large” and “smallcell” against “squamous”)');
    await expectAll([second], 'You bring “karnofsky”, from 10 to 99.');
    await expectAccessible(first);
    await pressAll(all, 'Accept and run');
    await expectRows(all, [
      ['treatment=test', '1.299 (0.8763 to 1.926)', '0.19267', '0.26174', '0.20092'],
      ['karnofsky', '0.9692 (0.9595 to 0.9791)', '1.4098e-9', '-0.031271', '0.0051651'],
      ['celltype=adeno', '3.171 (1.778 to 5.653)', '9.1784e-5', '1.1540', '0.29504'],
      ['celltype=large', '1.484 (0.8534 to 2.580)', '0.16206', '0.39463', '0.28224'],
      ['celltype=smallcell', '2.282 (1.347 to 3.865)', '0.0021560', '0.82498', '0.26891'],
    ]);
    await expectAll([second], 'That is 137 of your 138 records.');
    await expectAll(all, 'With each unit more of “karnofsky”, the hazard is 3.1% lower.');
    await expectAll(all, 'proportional hazards');
    for (const page of [first, second]) await expectAccessible(page);
    expect(await download(first, button(first, 'Download the report'))).toContain('coxph(');
    expect(await download(first, button(first, 'Download the numbers'))).toMatch(
      /"chi_square","likelihood_ratio_test",61\.0690/,
    );
  });

  await test.step('by rows, in strata, with a heading that differs', async () => {
    await pressAll(all, 'Run another analysis');
    for (const page of [first, second]) await chooseRole(page, 'Site');
    const file = (name: string) => sample(name).replaceAll(',test,', `,${MARKUP},`);
    await upload(first, 'north.csv', file('veteran-cox-site-1.csv'));
    await first.getByLabel('There are no groups').check();
    await upload(second, 'south.csv', file('veteran-cox-site-2.csv').replace('karnofsky', 'KPS'));
    for (const page of [first, second])
      await page.getByLabel('Stratum column').selectOption('celltype');
    await expect(first.getByRole('radio', { name: /^Which factors matter/ })).toBeChecked();
    await button(first, 'Remove celltype').click();
    await button(first, 'Remove treatment').click();
    await addCovariates(first, 'treatment');
    await first.getByLabel('treatment', { exact: true }).selectOption('standard');
    await (await option(first, 'Stratify')).check();
    await button(first, 'Fill these in from my file').click();
    await (await option(first, "Breslow's method")).check();
    await button(first, 'Propose this analysis').click();
    await expect(second.getByRole('alert')).toContainText('there is no column "karnofsky"');
    await second.getByLabel('Column of “karnofsky”').selectOption('KPS');
    await pressAll(all, 'Accept and run');
    await expectRows(all, [
      ['karnofsky', '0.9651 (0.9547 to 0.9756)', '1.2149e-10', '-0.035563', '0.0055244'],
      [`treatment=${MARKUP}`, '1.255 (0.8470 to 1.861)', '0.25720', '0.22752', '0.20081'],
    ]);
  });

  await test.step('the other question brings the column of groups back', async () => {
    await button(first, 'Run another analysis').click();
    await expect(first.getByLabel('Group column')).toHaveCount(0);
    await first.getByRole('radio', { name: /^Do groups differ/ }).check();
    await first.getByLabel('Group column').selectOption('treatment');
    await button(first, 'Propose this analysis').click();
    await expect(first.getByRole('alert')).toContainText('Under “Group labels”');
  });
});
