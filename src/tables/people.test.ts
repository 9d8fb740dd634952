import { describe, expect, test } from 'vitest';
import { groups, outcomes, pluck, site } from './files.test-support.js';

const ADAM = [
  'STUDYID,USUBJID,SUBJID,ASEQ,PARAM,PARAMCD,AVAL,CNSR,TRTP,SAFFL',
  'T7,T7-1-01,01,1,Overall survival,OS,300,0,Drug,Y',
  'T7,T7-1-01,01,2,Progression-free survival,PFS,120,0,Drug,Y',
  'T7,T7-2-01,01,1,Overall survival,OS,410,1,Placebo,Y',
  'T7,T7-2-01,01,2,Progression-free survival,PFS,410,1,Placebo,Y',
  'T7,T7-2-02,02,1,Overall survival,OS,15,0,Drug,N',
];
const adam = { columns: { event: 'CNSR' }, eventValue: 0 };
const named = { ...adam, columns: { id: 'USUBJID', event: 'CNSR' } };

describe('several rows for one person', () => {
  const lines = [
    'case_id,time,event,arm,therapy',
    'p,5,1,a,drug',
    'q,8,0,b,drug',
    'p,5.0,yes,A,rays',
  ];
  const columns = { id: 'case_id' };

  test.each([site, outcomes, groups])(
    'count once if they agree in all that is read (%#)',
    async (extract) => {
      const { records, notes } = await extract(lines, { columns });
      expect(records).toEqual((await extract(lines.slice(0, 3))).records);
      expect(notes).toContainEqual(expect.stringContaining('1 person has several rows'));
    },
  );

  test.each([site, outcomes])(
    'are refused if they disagree, with what parts them (%#)',
    async (extract) => {
      await expect(extract(ADAM, named)).rejects.toMatchObject({
        code: 'duplicate_id',
        row: 3,
        column: 'PARAMCD',
        option: 'where',
        choices: ['OS', 'PFS'],
        message: expect.stringMatching(/also in row 2, with another "AVAL".*--where PARAMCD=OS/),
      });
    },
  );

  test('are refused also if nothing else parts them, or if only their dates differ', async () => {
    await expect(groups(['id,arm', 'p,a', 'p,b'])).rejects.toThrow(/"arm". Keep one row/);
    const dated = ['id,event,a,b', 'p,1,2020-01-01,2020-01-05', 'p,1,2021-01-01,2021-01-05'];
    const options = { columns: { id: 'id' }, timeColumns: { start: 'a', end: 'b' } };
    await expect(outcomes(dated, options)).rejects.toMatchObject({ code: 'duplicate_id' });
  });

  test('with a guessed id, a site counts each, with a warning', async () => {
    const agreeing = await site(lines);
    expect(agreeing.records).toHaveLength(3);
    expect(agreeing.warnings).toMatchObject([
      { code: 'repeated_id', option: 'columns.id', choices: ['case_id'] },
    ]);
    const { records, warnings } = await site(ADAM, adam);
    expect(records).toHaveLength(5);
    expect(warnings[0].message).toMatch(/2 rows repeat.*--id USUBJID.*--where PARAMCD=OS/);
    expect(warnings[0].description).not.toContain('--');
  });

  test('with a guessed id, the owner of a column is asked to name it', async () => {
    await expect(outcomes(lines)).rejects.toMatchObject({
      code: 'duplicate_id',
      option: 'columns.id',
    });
  });

  test("a person's id is watched, and not the study's or the sample's", async () => {
    const warned = async (...rows) =>
      (await site(rows.map((row, at) => `${row},${at ? '1,1,a' : 'time,event,arm'}`))).warnings.map(
        ({ column }) => column,
      );
    expect(await warned('Study ID,Sample ID,Patient ID', 's,1,p', 's,2,p')).toEqual(['Patient ID']);
    expect(await warned('Study ID', 's', 's')).toEqual([]);
    expect(await warned('id', '', '')).toEqual([]);
  });

  test("a site's rows without an id are people of their own", async () => {
    const { records, notes } = await site([lines[0], ',1,1,a,', 'NA,1,1,a,', ',1,1,a,'], {
      columns,
    });
    expect([records.length, notes]).toEqual([3, [expect.stringContaining('3 rows have no id')]]);
  });

  test('a value from the file is offered as a flag only if a shell would leave it alone', async () => {
    const hostile = ['id,arm,visit', 'p,a,$(reboot)', 'p,b,x'];
    await expect(groups(hostile)).rejects.toThrow(/\(--where\)\.$/);
  });
});

describe('a filter', () => {
  const times = (where) => pluck(site(ADAM, { ...named, where }), 'time');

  test('keeps the rows that meet every condition, by any of its values', async () => {
    expect(await times({ PARAMCD: 'OS' })).toEqual([300, 410, 15]);
    expect(await times({ paramcd: 'os', SAFFL: 'Y' })).toEqual([300, 410]);
    expect(await times({ AVAL: [120, '15.0'] })).toEqual([120, 15]);
  });

  test('refuses a column that is absent, and a value that keeps nothing', async () => {
    await expect(times({ PARAMC: 'OS' })).rejects.toMatchObject({
      code: 'unknown_column',
      option: 'where',
    });
    await expect(times({ PARAMCD: 'DFS' })).rejects.toMatchObject({
      code: 'no_matching_rows',
      choices: ['OS', 'PFS'],
    });
    const { warnings } = await site(ADAM, { ...named, where: { PARAMCD: ['OS', 'DFS'] } });
    expect(warnings).toMatchObject([{ code: 'no_matching_rows' }]);
  });
});

describe('rows that are left out', () => {
  const lines = [
    'record_id,redcap_repeat_instrument,days,death',
    '1,visit,,',
    '1,,50,1',
    '2,,60,0',
    '3,,,0',
    '3,visit,,',
  ];

  test('do not drop an id that still has a complete row', async () => {
    expect(await outcomes(lines, { dropIncomplete: true })).toMatchObject({
      records: [{ id: '1' }, { id: '2' }],
      droppedRows: [2, 5, 6],
      droppedIds: ['3'],
      warnings: [],
    });
  });

  test('are not incomplete if a filter or a list of ids removed them', async () => {
    const options = { where: { redcap_repeat_instrument: '' }, leaveOut: [3] };
    expect(await outcomes(lines, options)).toMatchObject({
      summary: { records: 2 },
      dropped: 0,
      droppedIds: [],
    });
  });

  test.each([
    [['1,1,a', '2,1,', '3,1,', '4,0,a'], '2 of the 3 events'],
    [['1,1,a', '2,0,'], 'all 1 censored'],
    [['1,1,a', '2,,a'], 'no censored remain'],
  ])('get a warning for %j', async (rows, text) => {
    const { warnings } = await site(['time,event,arm', ...rows], { dropIncomplete: true });
    expect(warnings).toMatchObject([
      { code: 'uneven_loss', message: expect.stringContaining(text) },
    ]);
  });

  test('are found by ids of any format, if that was agreed', async () => {
    const ids = ['id,arm', 'P01,a', 'P02,b', 'p2,', 'P03,b'];
    const options = { ignoreIdFormat: true, dropIncomplete: true, leaveOut: ['p3'] };
    expect(await groups(ids, options)).toMatchObject({
      records: [{ id: 'P01' }, { id: 'P02' }],
      droppedIds: [],
    });
    await expect(groups([...ids, 'p1,a'], options)).rejects.toThrow(
      /row 6.*"p1" and "P01" in row 2 are one id/,
    );
  });
});
