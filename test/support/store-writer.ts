import { pathToFileURL } from 'node:url';
import { ROOT } from './tools.ts';

/** The arguments of a Node process that runs `body` with the built store open on a data folder, as `store`. */
export function storeScript(dataDir: string, body: string) {
  const built = (path: string) => JSON.stringify(pathToFileURL(`${ROOT}/dist/agent/store/${path}.js`));
  const script = `
    import { writeSync } from 'node:fs';
    import { Store } from ${built('store')};
    import { LevelMedium } from ${built('level-medium')};
    const say = (value) => writeSync(1, JSON.stringify(value) + '\\n');
    const medium = new LevelMedium(${JSON.stringify(dataDir)});
    const store = new Store(medium, (damage) => say({ damage }));
    await store.open();
    ${body}`;
  return ['--input-type=module', '-e', script];
}
