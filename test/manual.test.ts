import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from './support/tools.ts';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');

/** As GitHub makes them. A comment in a block of shell is no heading. */
const anchorsOf = (page: string) =>
  [
    ...read(page)
      .replace(/```[^]*?```/g, '')
      .matchAll(/^#+ (.*)/gm),
  ].map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\p{L}\d_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

it('every link in the manual leads to a file, and to a heading where it names one', () => {
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

it('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});

it.each([
  ['docs/protocol.md', 'agent', 'test/agent'],
  ['docs/results.md', 'office', 'test/office'],
])('the table from clause to code of %s names files that exist', (page, codeFolder, testFolder) => {
  const table = read(page).split('## From the decision to the code')[1]!;
  const paths = [...table.matchAll(/^\|.*/gm)]
    .flatMap(([row]) => [...row.matchAll(/`([^`]+)`/g)])
    .map(([, name]) => join(name!.endsWith('.test.ts') ? testFolder : codeFolder, name!));
  expect(paths.length).toBeGreaterThan(20);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});
