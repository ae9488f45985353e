import { expect, test } from 'vitest';
import { cantonTable } from '../../../office/fleet/listings.ts';

const survey = { operator: 'orange', fault: null, edition: 'a', refreshMs: null, cantons: [] };

test('"fleet cantons" says, as the page does, that a survey which has changed is not the one followed', () => {
  const text = cantonTable({ ...survey, refusal: 'survey.toml: operator: is missing. Add it.' });
  expect(text).toMatch(/^The survey has changed and cannot be used.* survey\.toml: operator: is missing\. Add it\.\n/);
});

test('it has no such warning otherwise, nor from a backend of the first release, which gives no refusal', () => {
  for (const view of [{ ...survey, refusal: null }, survey])
    expect(cantonTable(view)).toBe('The backend is still reading the records.\n');
});
