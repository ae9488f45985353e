import type { Command } from 'commander';
import { InputError } from '../../config/input-error.ts';
import type { Verification } from '../../office/dossier/verify.ts';
import { exitOnSignals, print } from '../output.ts';

interface VerifyFlags {
  readonly records?: string[];
  readonly keys?: string;
  readonly erased?: string;
  readonly witness?: string[];
}

async function verify(
  dossier: string | undefined,
  { records, keys, erased, witness }: VerifyFlags,
): Promise<Verification> {
  const { verifyDossier, verifyRecords } = await import('../../office/dossier/verify.ts');
  const archive = [...(records ?? []), ...(witness ?? [])].find((file) => /\.zip$/i.test(file));
  if (archive)
    throw new InputError(`${archive}: a dossier comes first, as in "cantonnier verify dossier.zip --witness FILE".`);
  if (records && dossier === undefined) return verifyRecords({ records, keys, erased, witness });
  if (records || dossier === undefined) throw new InputError('name either a dossier.zip, or --records FILE...');
  if (erased !== undefined) throw new InputError('--erased goes with --records. A dossier states its own erasures.');
  exitOnSignals();
  return verifyDossier(dossier, { keys, witness });
}

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .summary("check a dossier, or the records' seals")
    .description(
      'Checks a dossier offline: the seals of its records, then every figure and verdict, recomputed. It names the first ' +
        'record or figure that differs. With --records, it checks only the seals of those files.',
    )
    .argument('[dossier]', 'the dossier.zip that `cantonnier report --dossier` wrote')
    .option('--records <files...>', 'records as JSON lines, plain or gzipped, instead of a dossier')
    .option('--keys <file>', "the fingerprints of the units' keys: a seal by any other key is a fault")
    .option('--witness <files...>', 'the records that went live to your own broker, to compare with')
    .option('--erased <file>', 'with --records: what `cantonnier erase --trace` printed')
    .addHelpText(
      'after',
      '\nThe exit code is 0 if all is sound, 1 if anything was altered or removed or a\n' +
        'figure differs, and 2 if the files cannot be read.\n\nExamples:\n' +
        '  cantonnier verify dossier.zip --keys fingerprints.txt\n' +
        '  cantonnier verify --records van-07.jsonl van-08.jsonl.gz',
    )
    .action(async (dossier: string | undefined, flags: VerifyFlags) => {
      const { isSound, lines } = await verify(dossier, flags);
      process.exitCode = isSound ? 0 : 1;
      await print(`${lines.join('\n')}\n`);
    });
}
