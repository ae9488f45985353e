// Reads the roads of a box out of an .osm.pbf in one pass. Only the nodes in the box are held, so the file may be a region's.
import { createReadStream, statSync } from 'node:fs';
import type { TransformCallback } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { OSMTransform } from 'osm-pbf-parser-node';
import { InputError } from '../../config/input-error.ts';
import type { Point } from '../point.ts';
import { toLambert, WGS84 } from '../geo/crs.ts';
import { boxIn } from '../geo/reproject.ts';
import type { Box } from '../geo/shapes.ts';
import { isBarrier, roadFieldsOf } from './fields.ts';
import { pathThrough } from './pieces.ts';
import type { Road, TurnRule } from './road.ts';

type Tags = Readonly<Record<string, string>>;
interface OsmNode {
  readonly type: 'node';
  readonly id: number;
  readonly lat: number;
  readonly lon: number;
  readonly tags?: Tags;
}
interface OsmWay {
  readonly type: 'way';
  readonly id: number;
  readonly refs: readonly number[];
  readonly tags?: Tags;
}
interface OsmRelation {
  readonly type: 'relation';
  readonly members: readonly { readonly type: string; readonly ref: number; readonly role: string }[];
  readonly tags?: Tags;
}
/** The file's header has no type. */
type Entity = OsmNode | OsmWay | OsmRelation | { readonly type?: undefined };

/** The library throws from inside the stream's callbacks, where nothing could catch it. */
class Parser extends OSMTransform {
  override _transform(chunk: Buffer, encoding: BufferEncoding, done: TransformCallback): void {
    try {
      super._transform(chunk, encoding, done);
    } catch (error) {
      done(error as Error);
    }
  }

  override _flush(done: TransformCallback): void {
    try {
      super._flush(done);
    } catch {
      done(new Error('it ends in the middle of a block'));
    }
  }
}

/** What the file holds of a box. */
class Extract {
  hasWays = false;
  isSorted = true;
  /** Any node of the file, to say where it lies. */
  someNode: OsmNode | null = null;
  private readonly indexOfNode = new Map<number, number>();
  private readonly lonLats: number[] = [];
  private readonly barriers = new Set<number>();
  private readonly ways = new Map<number, OsmWay>();
  private readonly restrictions: OsmRelation[] = [];

  /** `window` is in degrees. */
  constructor(private readonly window: Box) {}

  add(entity: Entity): void {
    if (entity.type === 'node') this.addNode(entity);
    else if (entity.type === 'way') {
      this.hasWays = true;
      if (entity.tags?.highway && entity.refs.some((id) => this.indexOfNode.has(id))) this.ways.set(entity.id, entity);
    } else if (entity.type === 'relation' && entity.tags?.type === 'restriction') {
      if (entity.members.some(({ type, ref }) => type === 'way' && this.ways.has(ref))) this.restrictions.push(entity);
    }
  }

  roads(): Road[] {
    const rulesOfWay = new Map<number, TurnRule[]>();
    for (const { way, rule } of this.restrictions.flatMap((relation) => this.rulesOf(relation))) {
      rulesOfWay.set(way, [...(rulesOfWay.get(way) ?? []), rule]);
    }
    return [...this.ways.values()].flatMap((way) => {
      const fields = roadFieldsOf(way.tags ?? {});
      return this.stretchesOf(way).map(({ nodes, isBarred }, index): Road => {
        const points = nodes.flatMap((id) => this.placeOf(id) ?? []);
        return {
          ...fields,
          access: isBarred ? 'closed' : fields.access,
          path: pathThrough(points),
          turnRules: index === 0 ? (rulesOfWay.get(way.id) ?? []) : [],
        };
      });
    });
  }

  private addNode(node: OsmNode): void {
    const { id, lon, lat, tags } = node;
    const { minX, minY, maxX, maxY } = this.window;
    this.someNode ??= node;
    if (this.hasWays) this.isSorted = false;
    if (lon < minX || lon > maxX || lat < minY || lat > maxY) return;
    this.indexOfNode.set(id, this.lonLats.push(lon, lat) - 2);
    if (tags && isBarrier(tags)) this.barriers.add(id);
  }

  private placeOf(id: number | undefined): Point | null {
    const index = id === undefined ? undefined : this.indexOfNode.get(id);
    return index === undefined ? null : toLambert(this.lonLats[index] ?? NaN, this.lonLats[index + 1] ?? NaN);
  }

  /** A way is cut where it leaves the box, and on either side of a barrier. */
  private stretchesOf({ refs }: OsmWay): { nodes: number[]; isBarred: boolean }[] {
    const stretches: { nodes: number[]; isBarred: boolean }[] = [];
    refs.forEach((to, index) => {
      const from = refs[index - 1];
      if (from === undefined || !this.indexOfNode.has(from) || !this.indexOfNode.has(to)) return;
      const [last, isBarred] = [stretches.at(-1), this.barriers.has(from) || this.barriers.has(to)];
      if (last?.nodes.at(-1) === from && last.isBarred === isBarred) last.nodes.push(to);
      else stretches.push({ nodes: [from, to], isBarred });
    });
    return stretches;
  }

  /** Only a restriction at one junction is read, and not one that runs through other ways. */
  private rulesOf({ members, tags = {} }: OsmRelation): { way: number; rule: TurnRule }[] {
    const kind = /^(no|only)_/.exec(tags['restriction:motorcar'] ?? tags.restriction ?? '')?.[1];
    const junction = members.find(({ role, type }) => role === 'via' && type === 'node')?.ref;
    const via = this.placeOf(junction);
    if ((kind !== 'no' && kind !== 'only') || !via || /motorcar/.test(tags.except ?? '')) return [];
    const nextTo = (wanted: string): { way: number; place: Point }[] =>
      members
        .filter(({ role, type }) => role === wanted && type === 'way')
        .flatMap(({ ref }) => {
          const refs = this.ways.get(ref)?.refs ?? [];
          const place = this.placeOf(
            refs[0] === junction ? refs[1] : refs.at(-1) === junction ? refs.at(-2) : undefined,
          );
          return place ? { way: ref, place } : [];
        });
    return nextTo('from').flatMap(({ way, place: from }) =>
      nextTo('to').map(({ place: to }) => ({ way, rule: { kind, from, via, to } })),
    );
  }
}

/** `place` names the box in a message. */
export async function readPbfRoads(
  file: string,
  box: Box,
  place: string,
  onProgress: (share: number) => void,
): Promise<Road[]> {
  const fault = (cause: string): InputError => new InputError(`${file}: ${cause}.`);
  const extract = new Extract(boxIn(WGS84, box));
  const [bytes, size] = [createReadStream(file), statSync(file).size];
  // Each item that waits is a block of 8,000 objects.
  const parser = new Parser({ withTags: true }, { readableHighWaterMark: 1 });
  try {
    await pipeline(bytes, parser, async (blocks: AsyncIterable<Entity[]>) => {
      for await (const block of blocks) {
        for (const entity of block) extract.add(entity);
        onProgress(bytes.bytesRead / size);
      }
    });
  } catch (error) {
    const { message } = error as Error;
    throw /not implemented/.test(message)
      ? fault('it is not compressed with zlib. Convert it with: osmium cat FILE -o converted.osm.pbf')
      : fault(`it is cut short or damaged (${message}). Download it again`);
  }
  if (!extract.hasWays || !extract.someNode) throw fault('it has no ways, so it may be cut short. Download it again');
  if (!extract.isSorted) throw fault('it has nodes after ways. Sort it with: osmium sort FILE -o sorted.osm.pbf');
  const roads = extract.roads();
  if (roads.length > 0) return roads;
  const { lon, lat } = extract.someNode;
  throw fault(
    `it has no road near ${place}: it has nodes around (${lon.toFixed(2)}, ${lat.toFixed(2)}). Check that it is the right region's extract`,
  );
}
