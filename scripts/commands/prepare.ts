import { join } from 'node:path';
import { Option, type Command } from 'commander';
import type { PrepareOptions } from '../../office/prepare/prepare.ts';
import { log } from '../output.ts';

const IGN_URL = 'https://data.geopf.fr/wfs/ows';

export function addPrepareCommand(program: Command): void {
  program
    .command('prepare')
    .summary("fetch the cantons' files, and write a survey")
    .description(
      "Writes survey.toml with each canton's boundary, communes, town halls and roads, and checks each operator's map " +
        "against the canton. It is the only command that calls a public service, IGN's, and it calls none if both " +
        '--admin and --roads are given. It overwrites nothing, and a run that fails writes nothing.',
    )
    .addOption(new Option('--canton <codes...>', "INSEE's codes, as 4807 or 2A08").conflicts('list'))
    .option('--list <file>', "the regulator's list of cantons instead (.xlsx or .csv)")
    .requiredOption('--contractor <name>', 'who carries out the survey')
    .requiredOption('--map <operator=file...>', "each operator's map of voice coverage")
    .requiredOption('--out <folder>', 'where to write survey.toml and its files')
    .option('--admin <file>', "IGN's ADMIN EXPRESS COG, unpacked: the GeoPackage, or the folder of shapefiles")
    .option('--roads <file>', 'roads from BD TOPO, ROUTE 500 or OpenStreetMap, as lines or as an .osm.pbf')
    .option('--ign <url>', "the address of IGN's web service", IGN_URL)
    .option('--layer <operator=name...>', 'the layer to read, in a map of several')
    .option('--crs <operator=code...>', 'the coordinate system, for a map that states none')
    .addHelpText(
      'after',
      '\nExample:\n' +
        '  cantonnier prepare --canton 4807 --contractor "Example Mesures" \\\n' +
        '    --map orange=orange.gpkg sfr=sfr.gpkg --out langogne',
    )
    .action(async (options: PrepareOptions) => {
      const { prepareSurvey } = await import('../../office/prepare/prepare.ts');
      const { summarisePrepared } = await import('../../office/prepare/summary.ts');
      process.stdout.write(summarisePrepared(await prepareSurvey({ ...options, log })));
      log(`Written: ${join(options.out, 'survey.toml')}. It names the maps where they are, so leave them there.`);
    });
}
