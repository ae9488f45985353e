import { createPrivateKey } from 'node:crypto';
import { expect, it } from 'vitest';
import {
  canonicalJson,
  isSigned,
  keyFingerprint,
  makeSeal,
  publicKeyOf,
  sealedText,
} from '../../../agent/protocol/seal.ts';

// The first key of RFC 8032, 7.1.
const KEY = createPrivateKey({
  key: Buffer.from(
    '302e020100300506032b6570042204209d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60',
    'hex',
  ),
  format: 'der',
  type: 'pkcs8',
});

it.each([
  [
    'numbers at their shortest',
    '[4.50, 2e-3, 1E30, 0.000000000000000000000000001, -0, 100.0]',
    '[4.5,0.002,1e+30,1e-27,0,100]',
  ],
  [
    'keys by their UTF-16 units, digits too',
    '{"b":1,"10":1,"\\ufb33":1,"9":1,"\\ud83d\\ude00":1,"B":1}',
    '{"10":1,"9":1,"B":1,"b":1,"😀":1,"\ufb33":1}',
  ],
  ['only the escapes that are needed', '"\\u00e9\\/\\u000F\\u000a\\""', '"é/\\u000f\\n\\""'],
  [
    'nested objects sorted, and arrays as they are',
    '{"z":[{"y":null,"x":true},2,1]}',
    '{"z":[{"x":true,"y":null},2,1]}',
  ],
  ['a key named like the prototype', '{"__proto__":{"a":1}}', '{"__proto__":{"a":1}}'],
])('canonical JSON has %s', (_, written, canonical) => {
  expect(canonicalJson(JSON.parse(written))).toBe(canonical);
});

it('does not take a number that is too large for null', () => {
  expect(sealedText('{"cause":1e999}')).not.toBe(sealedText('{"cause":null}'));
});

it('leaves out the unit, and no other field of that name', () => {
  expect(sealedText('{"v":1,"unit":"van-07","args":{"unit":"km"}}')).toBe('{"args":{"unit":"km"},"v":1}\n');
});

it("states the raw public key, and takes its fingerprint from that key's SHA-256", () => {
  const key = publicKeyOf(KEY);
  expect(Buffer.from(key, 'base64url').toString('hex')).toBe(
    'd75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a',
  );
  // By sha256sum.
  expect(keyFingerprint(key)).toBe('21fe-31df-a154-a261-626b-f854-046f-d227');
});

it('takes a signature in one spelling only', () => {
  const seal = { event: 'seal', ...makeSeal(KEY, { of: 'a', from: 1, last: false }, ['{}\n']) } as const;
  const respelt = seal.signature.slice(0, -1) + String.fromCharCode(seal.signature.charCodeAt(85) + 1);
  expect(Buffer.from(respelt, 'base64url')).toEqual(Buffer.from(seal.signature, 'base64url'));
  expect([isSigned(seal), isSigned({ ...seal, signature: respelt })]).toEqual([true, false]);
});
