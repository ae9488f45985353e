import { existsSync } from 'node:fs';
import { adopt } from '../../agent/adopt/adopt.ts';
import { BOOT_PARTITIONS } from '../../agent/adopt/card.ts';
import { InputError } from '../../config/input-error.ts';
import { print } from '../output.ts';

export async function adoptFrom(from: string | undefined, configPath: string): Promise<void> {
  if (from !== undefined && !existsSync(from)) throw new InputError(`--from ${from}: no such folder. Check the path.`);
  const places = from === undefined ? BOOT_PARTITIONS : [from];
  await print(`${adopt(places, configPath) ?? `There is no enrolled folder in ${places.join(' or ')}.`}\n`);
}
