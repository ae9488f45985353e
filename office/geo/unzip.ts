import { unzipSync } from 'fflate';

/** The unpacked size of each file of a zip, by name. It reads the directory only. */
export function sizesInZip(zip: Uint8Array): Map<string, number> {
  const sizes = new Map<string, number>();
  unzipSync(zip, {
    filter({ name, originalSize }) {
      sizes.set(name, originalSize);
      return false;
    },
  });
  return sizes;
}

/** Those of its files that have these names, each with its content. */
export function unzipped(zip: Uint8Array, names: readonly string[]): [name: string, content: Uint8Array][] {
  return Object.entries(unzipSync(zip, { filter: ({ name }) => names.includes(name) }));
}
