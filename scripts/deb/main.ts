import { statSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../config/input-error.ts';
import { messageOf } from '../../hal/errors.ts';
import { buildPackage, type PackageOptions } from './package.ts';
import { NODE_VERSION, TARGETS } from './targets.ts';

function parseRevision(text: string): number {
  if (!/^[1-9]\d{0,11}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1.');
  return Number(text);
}

const program = new Command('npm run deb --')
  .description("Builds the van's Debian package, for each processor unless one is named.")
  .addOption(new Option('--arch <name>', 'arm64 is a Raspberry Pi').choices(TARGETS.map(({ arch }) => arch)))
  .option('--out <folder>', 'where to write it', '.')
  .option('--revision <n>', 'add +N to the version, so that apt takes it for an upgrade', parseRevision)
  .option('--node <folder>', `an unpacked archive of Node for that processor (default: ${NODE_VERSION}, from npm)`)
  .option('--no-compress', 'build sooner, and four times as large')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();
const { arch, ...options } = program.opts<Omit<PackageOptions, 'target'> & { arch?: string }>();

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

// The files of the package take their modes from this.
process.umask(0o022);
try {
  if (options.node !== undefined && arch === undefined)
    throw new InputError('--node is for one processor. Add --arch.');
  for (const target of TARGETS.filter((each) => (arch ?? each.arch) === each.arch)) {
    process.stderr.write(`Building for ${target.arch}.\n`);
    const { path, bytesBesideNode } = await buildPackage({ ...options, target });
    process.stderr.write(
      `It is ${megabytes(statSync(path).size)}, and installs ${megabytes(bytesBesideNode)} beside Node.\n`,
    );
    process.stdout.write(`${path}\n`);
  }
} catch (error) {
  process.stderr.write(`deb: ${messageOf(error)}\n`);
  process.exitCode = error instanceof InputError ? 2 : 1;
}
