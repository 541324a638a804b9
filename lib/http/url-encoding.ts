import { ApiError, quote } from '../core/errors.js';
import { checkParameterCount, type Source } from './bracket-parameters.js';

/** Splits `a=1&b=2` into names and values. `unescape` resolves percent-escapes, and throws on bad ones. */
export function decodePairs(text: string, source: Source, unescape = decodeURIComponent): [string, string][] {
  const decode = (encoded: string): string => {
    const spaced = encoded.includes('+') ? encoded.replaceAll('+', ' ') : encoded;
    if (!spaced.includes('%')) return spaced;
    const fault = (cause: string): ApiError => new ApiError(400, `${quote(encoded)} in the ${source.name} ${cause}`);
    if (/%(?![\da-f]{2})/i.test(spaced)) throw fault('has a broken percent-escape. Write a percent sign as %25.');
    try {
      return unescape(spaced);
    } catch {
      throw fault(`has percent-escapes that are not valid ${source.charset ?? 'utf-8'}.`);
    }
  };

  const pairs: [string, string][] = [];
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = text.indexOf('&', start);
    if (end < 0) end = text.length;
    if (end === start) continue;
    checkParameterCount(pairs.length + 1, source);
    const pair = text.slice(start, end);
    const equals = pair.indexOf('=');
    pairs.push(equals < 0 ? [decode(pair), ''] : [decode(pair.slice(0, equals)), decode(pair.slice(equals + 1))]);
  }
  return pairs;
}
