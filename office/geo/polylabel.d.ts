declare module 'polylabel' {
  export default function polylabel(polygon: number[][][], precision?: number): [x: number, y: number];
}
