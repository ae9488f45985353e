import type { Command } from 'commander';

export function addReportCommands(program: Command): void {
  program.commandsGroup('In the office:');
}
