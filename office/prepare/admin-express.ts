// IGN's ADMIN EXPRESS as it is downloaded: a GeoPackage, or a zip or a folder of shapefiles.
import { readdirSync, statSync } from 'node:fs';
import { dirname, extname, join, parse } from 'node:path';
import { fileError, InputError } from '../../config/input-error.ts';
import { fieldsOf, textOf, valueOf } from '../geo/attributes.ts';
import type { Layer, Layers } from '../geo/layer.ts';
import { codeFields, nameFields } from '../geo/places.ts';
import { NoSuchLayer } from '../geo/source.ts';
import { cantonCode } from '../results/canton-code.ts';
import { CANTON_FIELDS, cantonOf, DEPARTEMENT_FIELDS } from '../survey/boundary.ts';
import type { Atlas, KnownCanton } from './atlas.ts';

/** In edition 4, and then in edition 3. */
const TOWN_HALL_LAYERS = ['chef_lieu_de_commune', 'chflieu_commune'];
const REMEDY = 'Give ADMIN EXPRESS COG, which has the layers canton, commune and chef_lieu_de_commune';

/** The files that may hold a layer. IGN's archives bury them some folders deep. */
function filesAt(path: string): string[] {
  try {
    const isFolder = statSync(path).isDirectory();
    if (!isFolder && !/\.(shp|geojson)$/i.test(path)) return [path];
    const folder = isFolder ? path : dirname(path);
    const names = readdirSync(folder, { recursive: isFolder, encoding: 'utf8' });
    const isWanted = (name: string): boolean =>
      isFolder ? /\.(shp|geojson|gpkg)$/i.test(name) : extname(name) === extname(path);
    return names.filter(isWanted).map((name) => join(folder, name));
  } catch (error) {
    throw fileError(path, error);
  }
}

export class AdminExpress implements Atlas {
  private readonly files: readonly string[];

  constructor(
    readonly name: string,
    private readonly layers: Layers,
  ) {
    this.files = filesAt(name);
  }

  async cantons(): Promise<KnownCanton[]> {
    const layer = await this.boundary();
    const cantons = layer.features().flatMap((attributes) => {
      // Edition 4 has the whole code in one field. Edition 3 has the département and a number, and no name.
      const whole = cantonCode(textOf(attributes, codeFields(layer.spec)));
      const code = whole ?? cantonOf(attributes);
      const fields = whole ? codeFields(layer.spec) : [...CANTON_FIELDS, ...DEPARTEMENT_FIELDS];
      const values = fields.flatMap((field) => {
        const value = valueOf(attributes, [field]) ?? null;
        return value === null ? [] : [[field, [value]] as const];
      });
      const name = textOf(attributes, nameFields(layer.spec));
      return code === null ? [] : { code, name, filter: Object.fromEntries(values) };
    });
    if (cantons.length > 0) return cantons;
    throw layer.fault(`its cantons have no INSEE code (their fields: ${fieldsOf(layer.features())}). ${REMEDY}`);
  }

  boundary(): Promise<Layer> {
    return this.open(['canton']);
  }

  communes(): Promise<Layer> {
    return this.open(['commune']);
  }

  townHalls(): Promise<Layer> {
    return this.open(TOWN_HALL_LAYERS);
  }

  private async open(names: readonly string[]): Promise<Layer> {
    const ofOneLayer = (file: string): boolean => /\.(shp|geojson)$/i.test(file);
    const named = this.files.filter((file) => ofOneLayer(file) && names.includes(parse(file).name.toLowerCase()));
    const [file, ...others] = named.length > 0 ? named : this.files.filter((one) => !ofOneLayer(one));
    if (others.length > 0) {
      throw new InputError(
        `${this.name}: it holds several editions or territories. Name one of: ${[file, ...others].join(', ')}.`,
      );
    }
    if (file !== undefined && ofOneLayer(file)) return this.layers.open({ file });
    for (const layer of names) {
      try {
        if (file !== undefined) return await this.layers.open({ file, layer });
      } catch (error) {
        if (!((error as Error).cause instanceof NoSuchLayer)) throw error;
      }
    }
    throw new InputError(`${this.name}: it has no layer ${names.join(' or ')}. ${REMEDY}.`);
  }
}
