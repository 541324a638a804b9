/** A regular expression, for JavaScript or PCRE, that matches exactly this text. */
export function literalPattern(text: string): string {
  // MongoDB refuses a pattern that holds a NUL as it is.
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('\0', '\\x00');
}
