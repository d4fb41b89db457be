/** Exact decimals, as whole numbers of their tenth place. */
export const ONE = 10n ** 10n;

export function parseDecimal(text: string | number) {
  const [whole, fraction = ''] = String(text).split('.');
  return BigInt(whole + fraction.padEnd(10, '0'));
}

export function printDecimal(value: bigint) {
  if (value < 0n) return `-${printDecimal(-value)}`;
  return `${value / ONE}.${String(value % ONE).padStart(10, '0')}`.replace(/\.?0*$/, '');
}

/** Halves round away from zero. */
export function divide(dividend: bigint, divisor: bigint) {
  if (dividend < 0n) return -divide(-dividend, divisor);
  return (2n * dividend + divisor) / (2n * divisor);
}

export function sumOf(texts: (string | number)[]) {
  return texts.reduce((sum, text) => sum + parseDecimal(text), 0n);
}
