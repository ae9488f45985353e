import * as z from 'zod';

/** Minutes since local midnight; the end is not part of the window. */
export interface Window {
  readonly fromMinute: number;
  readonly toMinute: number;
}

/** Reads "08:00-12:00", also as "8h-12h30". Null if it is no window within one day. */
export function parseWindow(text: string): Window | null {
  const match = /^(\d{1,2})[:h]([0-5]\d)?[-\u2013](\d{1,2})[:h]([0-5]\d)?$/i.exec(text.replace(/\s/g, ''));
  if (!match) return null;
  const fromMinute = Number(match[1]) * 60 + Number(match[2] ?? 0);
  const toMinute = Number(match[3]) * 60 + Number(match[4] ?? 0);
  return fromMinute < toMinute && toMinute <= 24 * 60 ? { fromMinute, toMinute } : null;
}

/** What the office may change from afar, with the same limits as in the unit's file. */
export const settingsSchema = z.strictObject({
  windows: z
    .array(
      z
        .string()
        .max(20)
        .refine((text) => parseWindow(text) !== null, 'is not a span within one day. Write it as "08:00-12:00".'),
    )
    .min(1)
    .max(8),
  calibration_enabled: z.boolean(),
  calibration_max_per_stop: z.int().min(1).max(50),
  flush_seconds: z.number().min(1).max(3600),
  status_seconds: z.number().min(1).max(3600),
  compress: z.boolean(),
});

export type Settings = z.infer<typeof settingsSchema>;

export const DEFAULT_SETTINGS: Settings = {
  windows: ['08:00-12:00', '14:00-18:00'],
  calibration_enabled: true,
  calibration_max_per_stop: 8,
  flush_seconds: 60,
  status_seconds: 60,
  compress: true,
};
