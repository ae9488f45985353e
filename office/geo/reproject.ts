import { conversion, isInDegrees, LAMBERT_II, type Conversion, type Crs } from './crs.ts';
import { boxOf, PathBuilder, ringOf, vertexCount, xAt, yAt, type Box, type Path, type Shape } from './shapes.ts';

/** Over this distance, in a system's own unit, its conversion to Lambert II is linear to within a centimetre. */
const linearOver = (crs: Crs): number => (isInDegrees(crs) ? 0.005 : 2000);

const builder = new PathBuilder();

/** An edge is straight in its own system only, so a long one takes vertices along the way. */
function densify(path: Path, step: number, isRing: boolean): Path {
  const count = vertexCount(path);
  for (let from = 0; from < count; from++) {
    const to = from + 1 < count ? from + 1 : isRing ? 0 : from;
    const dx = xAt(path, to) - xAt(path, from);
    const dy = yAt(path, to) - yAt(path, from);
    const pieces = Math.max(1, Math.ceil(Math.max(Math.abs(dx), Math.abs(dy)) / step));
    for (let piece = 0; piece < pieces; piece++) {
      builder.add(xAt(path, from) + (dx * piece) / pieces, yAt(path, from) + (dy * piece) / pieces);
    }
  }
  return builder.take();
}

function convertEach(path: Path, convert: Conversion): void {
  for (let vertex = 0; vertex < vertexCount(path); vertex++) {
    const { x, y } = convert(xAt(path, vertex), yAt(path, vertex));
    path[2 * vertex] = x;
    path[2 * vertex + 1] = y;
  }
}

/** Converts the nodes of a grid, and the vertices by interpolation: over ten times quicker for a detailed map. */
function convertByGrid(paths: readonly Path[], box: Box, step: number, convert: Conversion): void {
  const columns = Math.floor((box.maxX - box.minX) / step) + 2;
  const rows = Math.floor((box.maxY - box.minY) / step) + 2;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) builder.add(box.minX + column * step, box.minY + row * step);
  }
  const nodes = builder.take();
  convertEach(nodes, convert);
  for (const path of paths) {
    for (let vertex = 0; vertex < vertexCount(path); vertex++) {
      const across = (xAt(path, vertex) - box.minX) / step;
      const up = (yAt(path, vertex) - box.minY) / step;
      const u = across - Math.floor(across);
      const v = up - Math.floor(up);
      const low = Math.floor(up) * columns + Math.floor(across);
      const high = low + columns;
      path[2 * vertex] =
        (1 - v) * ((1 - u) * xAt(nodes, low) + u * xAt(nodes, low + 1)) +
        v * ((1 - u) * xAt(nodes, high) + u * xAt(nodes, high + 1));
      path[2 * vertex + 1] =
        (1 - v) * ((1 - u) * yAt(nodes, low) + u * yAt(nodes, low + 1)) +
        v * ((1 - u) * yAt(nodes, high) + u * yAt(nodes, high + 1));
    }
  }
}

/** The same shapes in Lambert II étendu. */
export function reproject(shapes: readonly Shape[], from: Crs): readonly Shape[] {
  if (from === LAMBERT_II || shapes.length === 0) return shapes;
  const [step, convert] = [linearOver(from), conversion(from, LAMBERT_II)];
  const copies = shapes.map((shape) => ({
    ...shape,
    paths: shape.paths.map((path) => densify(path, step, shape.kind === 'area')),
  }));
  const paths = copies.flatMap((shape) => shape.paths);
  const box = boxOf(paths);
  const nodes = ((box.maxX - box.minX) / step + 2) * ((box.maxY - box.minY) / step + 2);
  if (paths.reduce((total, path) => total + vertexCount(path), 0) > 4 * nodes) convertByGrid(paths, box, step, convert);
  else for (const path of paths) convertEach(path, convert);
  return copies;
}

/** A box in another system that holds this one of Lambert II étendu. */
export function boxIn(crs: Crs, box: Box): Box {
  const outline = densify(ringOf(box), Math.max(box.maxX - box.minX, box.maxY - box.minY) / 16, true);
  convertEach(outline, conversion(LAMBERT_II, crs));
  return boxOf([outline]);
}
