// Where the map's labels go, so that none covers another. It uses nothing of the browser.

export type Side = 'above' | 'below' | 'right' | 'left' | 'centre';

export interface Frame {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** In pixels. Its `x` and `y` are those of the point that it names. */
export interface Label extends Frame {
  /** The better first. */
  readonly sides: readonly Side[];
}

/** From a pin's centre to its label, as in map.css. */
const PIN_GAP_PX = 11;
/** More could not be read, and each is compared with all that are placed. */
const MAX_TRIED = 200;

export function frameOf({ x, y, width, height }: Frame, side: Side): Frame {
  const [left, top] = [x - width / 2, y - height / 2];
  const corners: Record<Side, [number, number]> = {
    above: [left, y - PIN_GAP_PX - height],
    below: [left, y + PIN_GAP_PX],
    right: [x + PIN_GAP_PX, top],
    left: [x - PIN_GAP_PX - width, top],
    centre: [left, top],
  };
  return { x: corners[side][0], y: corners[side][1], width, height };
}

const overlap = (a: Frame, b: Frame): boolean =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

const isWithin = (frame: Frame, view: Frame): boolean =>
  frame.x >= view.x &&
  frame.y >= view.y &&
  frame.x + frame.width <= view.x + view.width &&
  frame.y + frame.height <= view.y + view.height;

/** Its sides, with those first on which it covers the fewest of the marks. */
export function clearestSides(label: Label, marks: readonly Frame[]): Side[] {
  const counted = label.sides.map((side) => {
    const frame = frameOf(label, side);
    return { side, covered: marks.filter((mark) => overlap(mark, frame)).length };
  });
  return counted.sort((a, b) => a.covered - b.covered).map(({ side }) => side);
}

/** Each label's side, or null where it has no room. The earlier ones choose first. */
export function placeLabels(labels: readonly Label[], obstacles: readonly Frame[], view: Frame): (Side | null)[] {
  const taken = [...obstacles];
  let tried = 0;
  return labels.map((label) => {
    const inView = label.sides.filter((side) => isWithin(frameOf(label, side), view));
    if (inView.length === 0 || ++tried > MAX_TRIED) return null;
    const side = inView.find((one) => !taken.some((frame) => overlap(frame, frameOf(label, one))));
    if (side) taken.push(frameOf(label, side));
    return side ?? null;
  });
}
