export type PhoneNumber = { readonly number: string; readonly mobile: boolean } | { readonly refusal: string };

// Overseas départements have French national numbers but country codes of their own.
const OVERSEAS: readonly (readonly [RegExp, string])[] = [
  [/^(26[239]|639|69[23])/, '262'],
  [/^(590|69[01])/, '590'],
  [/^(594|694)/, '594'],
  [/^(596|69[67])/, '596'],
];

/** Reads a French number however it is typed, and refuses any that must not be dialled 1,900 times a day. */
export function parsePhoneNumber(text: string): PhoneNumber {
  const digits = text
    .replace('(0)', '')
    .replace(/[\s.()\u2010-\u2015-]/g, '')
    .replace(/^00/, '+');
  if (!/^\+?\d+$/.test(digits)) return { refusal: 'may hold only digits, spaces and a leading +' };
  if (digits.replace(/^\+33/, '').length <= 6)
    return { refusal: 'is an emergency or short number, which is never dialled' };
  const national = /^(?:0|\+(?:33|262|590|594|596)0?)([1-9]\d{8})$/.exec(digits)?.[1];
  if (national === undefined) {
    const isForeign = /^\+(?!33|262|59[046])/.test(digits);
    return {
      refusal: isForeign ? 'is not a French number, so its rate cannot be checked' : 'does not have ten digits',
    };
  }
  if (national.startsWith('8')) return { refusal: 'is a special or premium-rate number (08), which is never dialled' };
  const country = OVERSEAS.find(([prefix]) => prefix.test(national))?.[1] ?? '33';
  return { number: `+${country}${national}`, mobile: /^[67]/.test(national) };
}
