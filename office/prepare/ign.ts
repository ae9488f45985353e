// The layers of IGN's Géoplateforme, by the names and fields of its published schemas.
import { InputError } from '../../config/input-error.ts';
import { messageOf } from '../../hal/errors.ts';
import { sourceOfGeoJson } from '../geo/geojson.ts';
import { Layer } from '../geo/layer.ts';
import { boxIn } from '../geo/reproject.ts';
import type { Box } from '../geo/shapes.ts';
import { cantonCode } from '../results/canton-code.ts';
import type { Atlas, KnownCanton } from './atlas.ts';
import { Wfs, type Query, type WfsOptions } from './wfs.ts';

const ADMIN = 'ADMINEXPRESS-COG.LATEST';

/** Those that office/roads/fields.ts reads. The layer has about ninety, which would be most of each reply. */
const ROAD_FIELDS = [
  'geometrie',
  'nature',
  'importance',
  'etat_de_l_objet',
  'urbain',
  'sens_de_circulation',
  'acces_vehicule_leger',
  'prive',
  'cpx_numero',
  'nom_collaboratif_gauche',
];

export function serviceUrl(typed: string): URL {
  const url = URL.canParse(typed) ? new URL(typed) : null;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new InputError('--ign: write the address of a WFS, as https://HOST/wfs/ows, with no user or password in it.');
}

/** In Lambert-93, where servers agree on which axis comes first. In degrees they do not. */
function within(box: Box): string {
  const { minX, minY, maxX, maxY } = boxIn('EPSG:2154', box);
  return `BBOX(geometrie,${[Math.floor(minX), Math.floor(minY), Math.ceil(maxX), Math.ceil(maxY)].join()},'EPSG:2154')`;
}

export class Ign implements Atlas {
  readonly name: string;
  private readonly wfs: Wfs;

  constructor(options: WfsOptions) {
    this.name = options.url.href;
    this.wfs = new Wfs(options);
  }

  async cantons(): Promise<KnownCanton[]> {
    const query = { what: 'the list of cantons', layer: `${ADMIN}:canton`, fields: ['code_insee', 'nom_officiel'] };
    const { features } = await this.wfs.features(query);
    const cantons = features.flatMap(({ properties: { code_insee: typed, nom_officiel: name } }) => {
      // What is spelt otherwise could not safely go into a filter.
      if (typeof typed !== 'string' || !/^\w+$/.test(typed)) return [];
      const code = cantonCode(typed);
      return code === null ? [] : { code, name: typeof name === 'string' ? name : '', filter: { code_insee: [typed] } };
    });
    if (cantons.length === 0) throw this.wfs.fault(query, 'it has none');
    return cantons;
  }

  boundary({ code, filter }: KnownCanton): Promise<Layer> {
    const cql = `code_insee='${String(filter.code_insee?.[0])}'`;
    return this.layer({ what: `the boundary of canton ${code}`, layer: `${ADMIN}:canton`, filter: cql });
  }

  /** By place, since a commune that is split between cantons has the code of none of them. */
  communes({ code }: KnownCanton, box: Box): Promise<Layer> {
    return this.layer({ what: `the communes of canton ${code}`, layer: `${ADMIN}:commune`, filter: within(box) });
  }

  townHalls({ code }: KnownCanton, box: Box): Promise<Layer> {
    const layer = `${ADMIN}:chef_lieu_de_commune`;
    return this.layer({ what: `the town halls of canton ${code}`, layer, filter: within(box) });
  }

  roads({ code }: KnownCanton, box: Box): Promise<Layer> {
    const layer = 'BDTOPO_V3:troncon_de_route';
    return this.layer({ what: `the roads of canton ${code}`, layer, filter: within(box), fields: ROAD_FIELDS });
  }

  private async layer(query: Query): Promise<Layer> {
    const collection = await this.wfs.features(query);
    if (collection.features.length === 0) throw this.wfs.fault(query, 'it finds none');
    try {
      const source = sourceOfGeoJson({ type: 'FeatureCollection', ...collection });
      return new Layer({ file: `${this.name} (${query.layer})` }, source);
    } catch (error) {
      throw this.wfs.fault(query, messageOf(error));
    }
  }
}
