export type Environment = Readonly<Record<string, string | undefined>>;

/** The service's `EnvironmentFile`, which lies beside its config. */
export const ENVIRONMENT_FILE = 'environment';

const ASSIGNMENT = /^[ \t]*([A-Za-z_]\w*)[ \t]*=[ \t]*(?:'([^']*)'|"((?:[^"\\]|\\.)*)"|((?:[^\\\n]|\\.)*))/gms;

/** By systemd.exec(5): no `export`, no variables, and a `#` is a comment only at the start of a line. */
export function parseEnvironment(text: string): Environment {
  const unescape = (value: string, escaped: RegExp): string =>
    value.replace(escaped, (_, char: string) => (char === '\n' ? '' : char));
  const entries = [...text.replace(/\r\n?/g, '\n').matchAll(ASSIGNMENT)].map(
    ([, name = '', single, double, bare = '']) => {
      const value =
        single ?? (double === undefined ? unescape(bare.trimEnd(), /\\(.)/gs) : unescape(double, /\\(["\\`$\n])/g));
      return [name, value] as const;
    },
  );
  return Object.fromEntries(entries);
}
