import { describe, expect, test } from 'vitest';
import { groups, outcomes, read, site } from './files.test-support.js';
import { guessColumns, guessHeadings } from './index.js';

const RECORDS = [
  { id: 'p1', time: 2.5, event: true },
  { id: 'p2', time: 14, event: false },
];

test.each(
  Object.entries({
    "cBioPortal's comments":
      '#Patient ID\tTime\tStatus\n#STRING\tNUMBER\tSTRING\n#1\t1\t1\nid\ttime\tevent\np1\t2.5\t1\np2\t14\t0',
    'one comment that looks like a header':
      '#Patient,Days,Status\nid,time,event\np1,2.5,1\np2,14,0',
    'a comment with an open quote':
      '# made by,"someone\n\n# a;b;c;d\nid,time,event\np1,2.5,1\np2,14,0',
    '300 comments': `${'# time, event, and, more\n'.repeat(300)}id;time;event\np1;2,5;1\np2;14;0`,
    'a title above comments':
      'Trial 7\n#Patient,Days,Status\n#Who,How long,How\nid,time,event\np1,2.5,1\np2,14,0',
    'a header that starts with #': '#id,time,event\np1,2.5,1\np2,14,0',
    "NumPy's header": '# id time event\np1 2.5 1\np2 14 0',
    "TCGA's three headers":
      'id\ttime\tevent\nid\tdays\tvital\nCDE_ID:1\tCDE_ID:\tCDE_ID:5\np1\t2.5\t1\np2\t14\t0',
    spaces: 'id time event\np1 2.5 1\np2 14 0',
    'aligned columns': '  id    time  event\n  p1     2.5      1 \n  p2      14      0',
    'spaces, below a comment': '# Trial 7, final\nid time event\np1 2.5 1\np2 14 0',
    'spaces and decimal commas': '"id" "time" "event"\n"p1" 2,5 1\n"p2" 14,0 0',
    'spaces and quoted semicolons': 'id time event note\np1 2.5 1 "a;b"\np2 14 0 "c;d"',
    'spaces within cells':
      '"id" "a note" "seen" "time" "event"\n"p1" "a, \\"b\\" c" 2020-01-01 10:00:00 2.5 1\n"p2" "" NA 14 0',
    "spaces and pandas's empty cells": 'id age time event note\np1  2.5 1 \np2 60 14 0 x',
    "spaces and pandas's index": ' id time event\n0 p1 2.5 1\n1 p2 14 0',
    "R's row names": '"id" "time" "event"\n"1" "p1" 2.5 1\n"2" "p2" 14 0',
    "R's row names between tabs": 'id\ttime\tevent\n1\tp1\t2.5\t1\n2\tp2\t14\t0',
    "R's row names between commas": '"id","time","event"\n"1","p1",2.5,1\n"2","p2",14,0\n',
    "ids as R's row names": '"time" "event"\n"p1" 2.5 1\n"p2" 14 0',
    'a title one cell short': 'Trial;Seven\nid;time;event\np1;2.5;1\np2;14;0',
  }),
)('a file with %s is read', async (_, text) => {
  expect((await outcomes([text])).records).toEqual(RECORDS);
});

describe('headers', () => {
  test('unfamiliar ones are found below comments and over row names', async () => {
    expect(await read(['# by,us', '#x,y', 'who,what', 'p,a'])).toMatchObject({
      header: ['who', 'what'],
      rowNumbers: [4],
    });
    expect((await read(['"who" "what"', '"1" "p" "a"', '"2" "q" "b"'])).header).toEqual([
      'row.names',
      'who',
      'what',
    ]);
  });

  test('no record is taken for one, under a # or as one', async () => {
    expect((await groups(['#id,arm', 'p,a', 'q,b'])).records).toHaveLength(2);
    expect((await groups(['id,arm', '#1,a', '#2,b'])).records).toHaveLength(2);
  });

  test('row numbers are no ids', async () => {
    await expect(groups(['"arm" "x"', '"1" "a" 1', '"2" "b" 1'])).rejects.toMatchObject({
      option: 'columns.id',
    });
  });

  test.each([
    ['a cell missing between spaces', ['time event arm', '1 1 a', '2 b'], 3],
    ['a decimal comma in every row', ['time,event,arm', '1,5,1,a', '2,5,0,b'], 2],
  ])('a file with %s is refused', async (_, lines, row) => {
    await expect(site(lines)).rejects.toMatchObject({ code: 'malformed_file', row });
  });

  test('spaces in titles, headings and cells separate nothing', async () => {
    const lines = [
      'Survival time by group',
      'the who,the what',
      'Jo Bloggs,drug A',
      'Al Smith,drug B',
    ];
    expect(await read(lines)).toMatchObject({ delimiter: ',', header: ['the who', 'the what'] });
    expect((await read(['arm', 'drug A', 'drug B'])).rows).toEqual([['drug A'], ['drug B']]);
  });
});

describe('headings', () => {
  test.each([
    ['STUDYID|USUBJID|SUBJID|AVAL|CNSR|TRTP', { id: 'USUBJID', time: 'AVAL', group: 'TRTP' }],
    [
      'Study ID|Patient ID|Sample ID|Overall Survival (Months)|Overall Survival Status',
      { id: 'Patient ID', time: 'Overall Survival (Months)', event: 'Overall Survival Status' },
    ],
    [
      'cases.submitter_id|demographic.vital_status',
      { id: 'cases.submitter_id', event: 'demographic.vital_status' },
    ],
    ['time|dtime|arm|TRTP', { time: 'time', group: 'arm' }],
  ])('%s are guessed', (header, columns) => {
    expect(guessColumns({ header: header.split('|') })).toEqual(columns);
  });

  test('are found with other marks between their words', async () => {
    const { columns } = await groups(['id,ER.status', 'p,a'], { columns: { group: 'er status' } });
    expect(columns.group).toBe('ER.status');
  });

  test('the time to death is not guessed for another event', async () => {
    const lines = ['id,dtime,death,recur', 'a,5,1,0'];
    await expect(outcomes(lines, { columns: { event: 'recur' } })).rejects.toMatchObject({
      option: 'columns.time',
    });
  });

  test('likely ones are listed first, however wide the file', async () => {
    const filler = Array.from({ length: 400 }, (_, at) => `gene${at}`);
    const header = [
      'id',
      ...filler,
      'days_to_death',
      'PFS_MONTHS',
      'OS_MONTHS',
      'dx_date',
      'OS_STATUS',
    ];
    const lines = [header.join(), header.map(() => 1).join()];
    await expect(outcomes(lines)).rejects.toThrow(
      'has "PFS_MONTHS", "OS_MONTHS", "days_to_death", "id"',
    );
    await expect(outcomes(lines, { columns: { time: 'gene399x' } })).rejects.toThrow('"gene399"');
    expect(guessHeadings({ header }, 'start')).toEqual(['dx_date']);
  });
});
