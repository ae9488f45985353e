import { parseWindow, type Settings, type Window } from '../config/settings.ts';

export type SettingsInForce = Settings & { readonly hours: readonly Window[] };

/** The file's settings under those that a `configure` command has changed. They are read several times a second. */
export function settingsInForce(fromFile: Settings, overrides: () => Partial<Settings>): () => SettingsInForce {
  let merged: { changes: Partial<Settings>; settings: SettingsInForce } | undefined;
  return () => {
    const changes = overrides();
    if (merged?.changes !== changes) {
      const settings = { ...fromFile, ...changes };
      const hours = settings.windows.flatMap((text) => parseWindow(text) ?? []);
      merged = { changes, settings: { ...settings, hours } };
    }
    return merged.settings;
  };
}
