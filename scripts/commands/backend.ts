import type { Command } from 'commander';

export function addBackendCommands(program: Command): void {
  program.commandsGroup('In the office:');
}
