import { join } from 'node:path';
import { knownOperator, operatorKey } from '../../config/operators.ts';
import { writePdf, type Page } from '../drawing/pdf.ts';
import { writeZippedShapefile } from '../geo/write-shapefile.ts';
import { some } from '../report/english.ts';
import { inputWords } from '../report/input-words.ts';
import { writeAllOrNothing } from '../report/output.ts';
import { printable } from '../report/summary.ts';
import { loadContent } from './content.ts';
import { layersOf, type LayerOptions } from './layer-options.ts';
import { layOut, type Paper } from './layout.ts';
import { indexPage, sheetPage } from './sheets.ts';

const NAME = 'carte-couverture';

const REQUIRED_LAYERS = {
  centres: 'the village centres',
  roads: 'the priority roads',
  communes: "the communes' limits and names",
} as const;

export interface MapOptions extends LayerOptions {
  readonly operator: string;
  readonly out: string;
  /** 50000 for 1:50,000. */
  readonly scale: number;
  readonly paper: Paper;
  readonly title?: string;
  readonly date?: string;
}

export interface PublishedMap {
  readonly pdf: string;
  readonly esri: string;
  readonly sheets: readonly string[];
}

/** Writes annex 1's map as PDF sheets, and article 1's ESRI copy. */
export async function writeMap(options: MapOptions, log: (line: string) => void): Promise<PublishedMap> {
  const warn = (message: string): void => log(printable(`Warning: ${message}`));
  const content = await loadContent(layersOf(options), operatorKey(options.operator));
  const layout = layOut(content.area, options.paper, options.scale);
  const operator = knownOperator(operatorKey(options.operator))?.name ?? options.operator;
  const date = options.date ?? content.date;
  const atlas = { content, layout, heading: { operator, title: options.title ?? null, date } };

  const unnamed = new Set(content.communes?.map(({ name }) => name));
  function* pages(): Generator<Page> {
    yield indexPage(atlas);
    for (const sheet of layout.sheets) {
      const page = sheetPage(atlas, sheet);
      for (const name of page.names) unnamed.delete(name);
      yield page;
    }
  }
  await writeAllOrNothing(options.out, async (output) => {
    await writePdf(output.stage(`${NAME}.pdf`), `Carte de couverture mobile, ${operator}`, layout.size, pages());
    writeZippedShapefile(output.stage(`${NAME}.zip`), NAME, content.coverage);
  });

  for (const warning of content.warnings) warn(inputWords(warning).english);
  if (date === null) warn('the map is undated, since the coverage has no field "date". Give the day with --date.');
  if (content.date !== null && date !== content.date)
    warn(`--date is not the coverage's own date, ${content.date}. Check both.`);
  for (const role of ['centres', 'roads', 'communes'] as const) {
    if (content[role] === null) warn(`annex 1 requires ${REQUIRED_LAYERS[role]}, which the map lacks. Add --${role}.`);
  }
  if (content.coverage.length === 0) warn('the coverage file declares nothing covered in this area.');
  if (unnamed.size > 0) warn(`no room was found for the names of ${some([...unnamed])}. Use a finer --scale.`);
  return {
    pdf: join(options.out, `${NAME}.pdf`),
    esri: join(options.out, `${NAME}.zip`),
    sheets: layout.sheets.map(({ name }) => name),
  };
}
