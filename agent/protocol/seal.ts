import { createHash, createPublicKey, sign, verify, type KeyObject } from 'node:crypto';
import * as z from 'zod';
import { streamSchema } from './record.ts';

// A seal is an event that signs a range of a stream's records. docs/seals.md has the format, and what it proves.

const base64url = (bytes: number): z.ZodString =>
  z.string().regex(new RegExp(`^[\\w-]{${Math.ceil((bytes * 4) / 3)}}$`));

/** The fields of a seal, beside those of any event. */
export const sealSchema = z
  .object({
    event: z.literal('seal'),
    of: streamSchema.describe('The stream whose records it seals'),
    from: z.int().min(1),
    to: z.int().min(1),
    last: z.boolean().describe('That stream has no record after `to`'),
    digest: base64url(32).describe('SHA-256 of those records, each without `unit`, as canonical JSON and a line feed'),
    key: base64url(32).describe("The unit's Ed25519 public key"),
    signature: base64url(64).describe('Over the canonical JSON of digest, from, last, of and to'),
    marks: z.string().optional().describe("Four characters of each record's own SHA-256, which tell which one differs"),
  })
  .refine(({ from, to }) => from <= to);
export type Seal = z.infer<typeof sealSchema>;

const fingerprintSchema = z.string().regex(/^[0-9a-f]{4}(-[0-9a-f]{4}){7}$/);

/** The fields of the event by which a unit says that it has a new key. */
export const keyEventSchema = z.object({
  event: z.literal('key'),
  fingerprint: fingerprintSchema,
  replaces: fingerprintSchema.nullable().describe("The key that was lost; null for a store's first"),
});

type Claim = Pick<Seal, 'digest' | 'from' | 'last' | 'of' | 'to'>;

const MARK_LENGTH = 4;
const FINGERPRINT_BYTES = 16;

/** RFC 8785, which writes numbers and texts as JavaScript does, and sorts keys as it does. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  // JSON reads 1e999 as infinity, and would write that as null.
  if (typeof value === 'number') return String(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  // A plain loop, since every record comes through here, on the unit and again at the backend.
  let members = '';
  for (const key of Object.keys(value).sort())
    members += `,${JSON.stringify(key)}:${canonicalJson((value as Record<string, unknown>)[key])}`;
  return `{${members.slice(1)}}`;
}

/** What is sealed of a record's line. A renamed unit sends its backlog under its new name, so that is left out. */
export function sealedText(line: string): string {
  const record = JSON.parse(line) as Record<string, unknown>;
  delete record['unit'];
  return `${canonicalJson(record)}\n`;
}

export const digestOf = (sealedTexts: readonly string[]): string =>
  createHash('sha256').update(sealedTexts.join('')).digest('base64url');

/** Too short to prove that a record is whole. It only points to one that is not. */
export const markOf = (text: string): string => digestOf([text]).slice(0, MARK_LENGTH);

/** Null if the seal has no marks. */
export function markIn({ marks, from, to }: Seal, seq: number): string | null {
  if (marks?.length !== (to - from + 1) * MARK_LENGTH) return null;
  return marks.slice((seq - from) * MARK_LENGTH, (seq - from + 1) * MARK_LENGTH);
}

const signedBytes = ({ digest, from, last, of, to }: Claim): Buffer =>
  Buffer.from(canonicalJson({ digest, from, last, of, to }));

/** As a seal states it. */
export const publicKeyOf = (privateKey: KeyObject): string =>
  createPublicKey(privateKey).export({ format: 'jwk' }).x ?? '';

/** `sealedTexts` are those of the records from `from` on. */
export function makeSeal(
  privateKey: KeyObject,
  { of, from, last }: Pick<Seal, 'of' | 'from' | 'last'>,
  sealedTexts: readonly string[],
): Omit<Seal, 'event'> {
  const claim = { of, from, to: from + sealedTexts.length - 1, last, digest: digestOf(sealedTexts) };
  const signature = sign(null, signedBytes(claim), privateKey).toString('base64url');
  return { ...claim, key: publicKeyOf(privateKey), signature, marks: sealedTexts.map(markOf).join('') };
}

/** Whether its key signed what it says. That the records match its digest is another question. */
export function isSigned(seal: Seal): boolean {
  const [key, signature] = [seal.key, seal.signature].map((text) => Buffer.from(text, 'base64url')) as [Buffer, Buffer];
  // The last character has bits to spare, and so four spellings.
  if (key.toString('base64url') !== seal.key || signature.toString('base64url') !== seal.signature) return false;
  const publicKey = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x: seal.key } });
  return verify(null, signedBytes(seal), publicKey, signature);
}

/** The start of the SHA-256 of a raw public key, in groups that can be read aloud. */
export function keyFingerprint(publicKey: string): string {
  const hex = createHash('sha256').update(Buffer.from(publicKey, 'base64url')).digest('hex');
  return hex.slice(0, 2 * FINGERPRINT_BYTES).replace(/(.{4})(?=.)/g, '$1-');
}
