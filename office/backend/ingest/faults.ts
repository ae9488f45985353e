import type * as z from 'zod';

/** Why a whole payload is set aside. */
export class Refusal extends Error {}

const ISSUES_TOLD = 3;

/** The first few fields that a schema refused, each with its reason. */
export function describeIssues({ issues }: z.ZodError): string {
  const told = issues
    .slice(0, ISSUES_TOLD)
    .map(({ path, message }) => [path.join('.'), message].filter(Boolean).join(': '));
  return told.join('; ') + (issues.length > ISSUES_TOLD ? `; and ${issues.length - ISSUES_TOLD} more` : '');
}
