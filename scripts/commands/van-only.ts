import type { Command } from 'commander';
import { InputError } from '../../config/input-error.ts';

export const VAN_GROUP = 'In the van:';

export const WHERE_THE_OFFICE_IS =
  "belongs to the office, and this Debian package has only the van's commands. On the office's computer, in a clone " +
  'of cantonnier, run "npm ci && npm pack && npm install --global ./cantonnier-*.tgz".';

/** For the Debian package. It answers before the flags are checked, since no flag would help. */
export function keepToTheVan(program: Command): void {
  program.addHelpText('after', `\nAny command that is not the van's ${WHERE_THE_OFFICE_IS}`);
  program.hook('preSubcommand', (_, command) => {
    if (command.helpGroup() !== VAN_GROUP) throw new InputError(`"${command.name()}" ${WHERE_THE_OFFICE_IS}`);
  });
}
