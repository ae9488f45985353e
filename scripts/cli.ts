import { setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { Command, CommanderError } from 'commander';
import { addBackendCommand } from './commands/backend.ts';
import { addCampaignCommand } from './commands/campaign.ts';
import { addBackupCommands, addEraseCommand } from './commands/database.ts';
import { addDemoCommand } from './commands/demo.ts';
import { addEnrolCommands } from './commands/enrol.ts';
import { addFleetCommand } from './commands/fleet.ts';
import { addMapCommand } from './commands/map.ts';
import { addPlanCommand } from './commands/plan.ts';
import { addPrepareCommand } from './commands/prepare.ts';
import { addReportCommand } from './commands/report.ts';
import { addUnitCommands } from './commands/unit.ts';
import { keepToTheVan, VAN_GROUP } from './commands/van-only.ts';
import { addVerifyCommand } from './commands/verify.ts';
import { ADDRESS_ATTEMPT_MS } from '../config/network.ts';
import { IS_VAN_ONLY, VERSION } from '../config/package.ts';

const program = new Command('cantonnier')
  .description("Checks a French mobile operator's coverage map by the protocol of ARCEP decision 2007-0178.")
  .version(VERSION)
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride();

// Each command imports its code when it runs, so that a unit never loads the office's.
program.commandsGroup(VAN_GROUP);
addUnitCommands(program);

program.commandsGroup('In the office:');
addPlanCommand(program);
addPrepareCommand(program);
addReportCommand(program);
addVerifyCommand(program);
addCampaignCommand(program);
addMapCommand(program);
addBackendCommand(program);
addFleetCommand(program);
addBackupCommands(program);
addEraseCommand(program);
addEnrolCommands(program);

program.commandsGroup('To try it:');
addDemoCommand(program);

if (IS_VAN_ONLY) keepToTheVan(program);

// For the connections that libraries open: to the broker, to PostgreSQL and to the backend.
setDefaultAutoSelectFamilyAttemptTimeout(ADDRESS_ATTEMPT_MS);

// `cantonnier export | head` closes the pipe early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.stderr.write(`cantonnier: cannot write the output: ${error.message}\n`);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    process.stderr.write(`cantonnier: ${error instanceof Error ? error.message : String(error)}\n`);
    // By name, since the bundled agent has its own copy of the class.
    process.exitCode = error instanceof Error && error.name === 'InputError' ? 2 : 1;
  }
}
