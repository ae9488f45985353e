import { boxOf, encloses, PathBuilder, touches, vertexCount, xAt, yAt, type Box, type Path } from './shapes.ts';

const builder = new PathBuilder();

/** One step of Sutherland and Hodgman's clipping: keeps the side of a vertical or horizontal line that `sign` names. */
function cut(ring: Path, axis: 0 | 1, limit: number, sign: 1 | -1): Path {
  const count = vertexCount(ring);
  for (let to = 0, from = count - 1; to < count; from = to++) {
    const before = sign * ((ring[2 * from + axis] ?? NaN) - limit);
    const after = sign * ((ring[2 * to + axis] ?? NaN) - limit);
    if (before < 0 !== after < 0) {
      const share = before / (before - after);
      const x = xAt(ring, from) + share * (xAt(ring, to) - xAt(ring, from));
      builder.add(x, yAt(ring, from) + share * (yAt(ring, to) - yAt(ring, from)));
    }
    if (after >= 0) builder.add(xAt(ring, to), yAt(ring, to));
  }
  return builder.take();
}

/** The same rings inside the box. Along its sides they may run back over themselves, so give it a margin. */
export function cropRings(rings: readonly Path[], box: Box): Path[] {
  return rings.flatMap((whole) => {
    const own = boxOf([whole]);
    if (!touches(box, own)) return [];
    let ring = whole;
    if (own.minX < box.minX) ring = cut(ring, 0, box.minX, 1);
    if (own.maxX > box.maxX) ring = cut(ring, 0, box.maxX, -1);
    if (own.minY < box.minY) ring = cut(ring, 1, box.minY, 1);
    if (own.maxY > box.maxY) ring = cut(ring, 1, box.maxY, -1);
    return vertexCount(ring) >= 3 ? [ring] : [];
  });
}

/** The stretches of these lines or points that touch the box. They may reach out of it by one segment. */
export function cropLines(lines: readonly Path[], box: Box): Path[] {
  return lines.flatMap((line) => {
    if (encloses(box, boxOf([line]))) return [line];
    const stretches: Path[] = [];
    let start = 0;
    for (let end = 1; end <= vertexCount(line); end++) {
      if (end < vertexCount(line) && touches(box, boxOf([line.subarray(2 * end - 2, 2 * end + 2)]))) continue;
      if (end - start > 1) stretches.push(line.subarray(2 * start, 2 * end));
      start = end;
    }
    return stretches;
  });
}
