import { checkAll, type DoctorFlags } from '../../agent/doctor/doctor.ts';
import { print } from '../output.ts';

/** Prints each finding as it comes. False if a check failed. */
export async function doctor(flags: DoctorFlags): Promise<boolean> {
  const counts = { ok: 0, warn: 0, FAIL: 0 };
  for await (const { verdict, subject, text } of checkAll(flags)) {
    counts[verdict]++;
    await print(`${verdict.padEnd(4)}  ${subject.padEnd(8)}  ${text.replace(/\.?$/, '.')}\n`);
  }
  await print(`\nFailures: ${counts.FAIL}. Warnings: ${counts.warn}.\n`);
  return counts.FAIL === 0;
}
