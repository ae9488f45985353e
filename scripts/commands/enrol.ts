import type { Command } from 'commander';
import type { AddFlags, InitFlags, Outcome, Place, RevokeFlags } from '../../office/enrol/enrol.ts';
import { print, warn } from '../output.ts';

const load = () => import('../../office/enrol/enrol.ts');

async function tell({ lines, warnings }: Outcome): Promise<void> {
  await print(lines.map((line) => `${line}\n`).join(''));
  warnings.forEach(warn);
}

const withMeasuringFlags = (command: Command): Command =>
  command
    .option('--ring-number <number>', 'the fixed line that rings and never answers')
    .option('--answer-number <number>', 'the fixed line that answers and holds, for calibration calls')
    .option('--operator <name>', 'orange, sfr, bouygues or free (default: orange)');

export function addEnrolCommands(program: Command): void {
  const enrol = program
    .command('enrol')
    .summary("make the broker's files and each van's, or shut a van out")
    .description(
      "Keeps the fleet's certificate authority in a folder, and writes there Mosquitto's files and a folder for each " +
        "van's card. Each command warns of what is about to expire.",
    )
    .addHelpText(
      'after',
      '\nExamples:\n  cantonnier enrol init --dir fleet --broker broker.example.org --ring-number +33199001234\n' +
        '  cantonnier enrol add van-07 --dir fleet --operator sfr\n  cantonnier enrol revoke van-07 --dir fleet',
    );
  const command = (usage: string, description: string): Command =>
    enrol.command(usage).description(description).requiredOption('--dir <folder>', "the fleet's folder");

  withMeasuringFlags(
    command('init', "make the authority and Mosquitto's files; the numbers and the operator become the vans' defaults")
      .requiredOption('--broker <host>', "the broker's name or address as the vans reach it, with :PORT if not 8883")
      .option('--from <folder>', 'adopt the authority made with OpenSSL there: ca.crt, ca.key and what they signed')
      .option('--backend-password-file <file>', 'keep this password for the backend (default: a new one)'),
  ).action(async (flags: InitFlags) => tell((await load()).init(flags, Date.now())));

  withMeasuringFlags(command('add <unit>', "make a van's folder, to copy to its card's boot partition"))
    .option('--port <device>', "the modem's AT port (default: /dev/cantonnier/modem, the only USB modem)")
    .option('--gps', "use the modem's own GPS receiver, on a SIM7600 or an EC25")
    .action(async (unit: string, flags: AddFlags) => tell((await load()).add(unit, flags, Date.now())));

  command('revoke <unit>', 'shut a van out, with every certificate that it was given')
    .option('--cert <file>', 'also this certificate of the van, made with OpenSSL and not adopted')
    .action(async (unit: string, flags: RevokeFlags) => tell((await load()).revoke(unit, flags, Date.now())));

  command(
    'renew [units...]',
    "renew these vans' certificates, or with none the broker's and the revocation list",
  ).action(async (units: string[], flags: Place) => tell((await load()).renew(units, flags, Date.now())));

  command('list', 'show when each certificate ends; exits 1 if one is about to').action(async (flags: Place) => {
    const outcome = (await load()).list(flags, Date.now());
    await tell(outcome);
    if (outcome.warnings.length > 0) process.exitCode = 1;
  });
}
