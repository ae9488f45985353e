import { setFlagsFromString } from 'node:v8';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../config/input-error.ts';
import type { MapOptions } from '../../office/map/map.ts';
import { log } from '../output.ts';
import { parseDay } from './flags.ts';

/** Annex 1, 2 */
const COARSEST_SCALE = 50_000;
const FINEST_SCALE = 1000;

function parseScale(typed: string): number {
  const scale = Number(/^(?:1[:/])?(\d+)$/.exec(typed.replace(/[\s,_]/g, ''))?.[1]);
  if (scale >= FINEST_SCALE && scale <= COARSEST_SCALE) return scale;
  throw new InvalidArgumentError(`Annex 1 asks for 1:50,000 or finer: write ${FINEST_SCALE} to ${COARSEST_SCALE}.`);
}

const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addMapCommand(program: Command): void {
  program
    .command('map')
    .summary("draw an operator's coverage map for publication")
    .description(
      "Draws an operator's coverage over an area as annex 1 requires, as PDF sheets at a true scale with an index " +
        'sheet, and writes the ESRI copy that article 1 asks for. Files are shapefiles, GeoPackages, GeoJSON or KML.',
    )
    .requiredOption('--coverage <file>', "the operator's polygons")
    .requiredOption('--area <file>', 'the area to draw: a canton, a département')
    .requiredOption('--operator <name>', 'whose coverage it is')
    .requiredOption('--out <folder>', 'where to write carte-couverture.pdf and carte-couverture.zip')
    .option('--communes <file>', 'commune limits and names (polygons)')
    .option('--centres <file>', 'village centres, such as town halls (points)')
    .option('--roads <file>', 'the priority roads (lines)')
    .option('--scale <number>', '50000 for 1:50,000, or finer', parseScale, COARSEST_SCALE)
    .addOption(new Option('--paper <size>', 'of the sheets').choices(['A4', 'A3', 'A2', 'A1', 'A0']).default('A3'))
    .option('--title <text>', "the area's name, in French")
    .option('--date <day>', "the day as of which the coverage is shown (default: the coverage's own)", parseDay)
    .option('--filter <field=values>', 'keep only these features; values are parted by commas', repeatable)
    .option('--layer <name>', 'the layer to read, in a file of several', repeatable)
    .option('--crs <code>', 'the coordinate system, for a file that states none', repeatable)
    .option('--name-field <field>', 'the field that holds names, if it is not "nom"', repeatable)
    .addHelpText(
      'after',
      '\n--filter, --layer, --crs and --name-field may be repeated. They are about the\n' +
        'coverage, unless they start with area:, communes:, centres: or roads:.\n\nExample:\n' +
        '  cantonnier map --operator orange --coverage orange.gpkg --filter niveau=TBC,BC \\\n' +
        '    --area cantons.geojson --filter area:code=48007 --title "Canton de Langogne" \\\n' +
        '    --communes communes.geojson --centres mairies.geojson --roads axes.shp --out map',
    )
    .action(async (options: MapOptions) => {
      if (options.operator.trim() === '') throw new InputError('--operator is empty. Name whose coverage it is.');
      // Each sheet leaves garbage, and V8 would let the heap grow to four times the polygons before it collects any.
      setFlagsFromString('--heap-growing-percent=30');
      const { writeMap } = await import('../../office/map/map.ts');
      const { pdf, esri, sheets } = await writeMap(options, log);
      process.stdout.write(
        `${pdf}: the index and ${sheets.join(', ')}, at 1:${options.scale} on ${options.paper}\n${esri}: the ESRI copy\n`,
      );
    });
}
