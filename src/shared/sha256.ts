// SHA-256, as in FIPS 180-4, for one text at a time. A library's streaming classes would be a tenth of a lean bundle.

/** The first 32 bits of the fraction of a root of each of the first primes. No engine's rounding comes near them. */
function rootsOfPrimes(count: number, root: (prime: number) => number): Int32Array {
  const primes: number[] = [];
  for (let number = 2; primes.length < count; number++)
    if (primes.every((prime) => number % prime)) primes.push(number);
  return Int32Array.from(primes, (prime) => (root(prime) % 1) * 2 ** 32);
}

const INITIAL = /* @__PURE__ */ rootsOfPrimes(8, Math.sqrt);
const ROUNDS = /* @__PURE__ */ rootsOfPrimes(64, Math.cbrt);
const words = /* @__PURE__ */ new Int32Array(64);

/** The digest as 64 hex digits. It is one function without calls, which is quickest in a process that has just begun. */
export function digest(bytes: Uint8Array): string {
  const { length } = bytes;
  const padded = new Uint8Array(Math.ceil((length + 9) / 64) * 64);
  const view = new DataView(padded.buffer);
  padded.set(bytes);
  padded[length] = 0x80;
  view.setUint32(padded.length - 8, length / 2 ** 29);
  view.setUint32(padded.length - 4, length * 8);
  const state = INITIAL.slice();
  for (let start = 0; start < padded.length; start += 64) {
    let [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = state;
    for (let round = 0; round < 64; round++) {
      if (round < 16) words[round] = view.getInt32(start + round * 4);
      else {
        const far = words[round - 15] as number;
        const near = words[round - 2] as number;
        words[round] =
          (words[round - 16] as number) +
          (((far >>> 7) | (far << 25)) ^ ((far >>> 18) | (far << 14)) ^ (far >>> 3)) +
          (words[round - 7] as number) +
          (((near >>> 17) | (near << 15)) ^ ((near >>> 19) | (near << 13)) ^ (near >>> 10));
      }
      const mixed =
        h +
        (((e >>> 6) | (e << 26)) ^ ((e >>> 11) | (e << 21)) ^ ((e >>> 25) | (e << 7))) +
        ((e & f) ^ (~e & g));
      const first = (mixed + (ROUNDS[round] as number) + (words[round] as number)) | 0;
      const second =
        (((a >>> 2) | (a << 30)) ^ ((a >>> 13) | (a << 19)) ^ ((a >>> 22) | (a << 10))) +
        ((a & b) ^ (a & c) ^ (b & c));
      h = g;
      g = f;
      f = e;
      e = (d + first) | 0;
      d = c;
      c = b;
      b = a;
      a = (first + second) | 0;
    }
    const sums = [a, b, c, d, e, f, g, h];
    for (let index = 0; index < 8; index++) (state[index] as number) += sums[index] as number;
  }
  return state.reduce((hex, word) => hex + (word >>> 0).toString(16).padStart(8, "0"), "");
}
