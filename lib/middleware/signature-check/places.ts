import type { SecurityScheme } from '../../http/description.js';
import type { SignatureParts, SignatureScheme } from './scheme.js';

const SAMPLE = { method: 'GET', url: 'http://localhost/', headers: {}, params: {}, body: Buffer.alloc(0) };

/** The headers and parameters that a scheme's signature travels in, as its client half shows on a sample. */
export function placesOf(scheme: SignatureScheme): SecurityScheme[] {
  let parts: SignatureParts | undefined;
  try {
    parts = scheme.write?.(SAMPLE, () => 'AAAA', 'key');
  } catch {
    // It signs something that the sample lacks.
  }
  const description = 'Part of the signature, which is made anew for each request.';
  const places = (place: 'header' | 'query', values: object = {}): SecurityScheme[] =>
    Object.keys(values).map((name) => ({ type: 'apiKey', in: place, name, description }));
  return [...places('header', parts?.headers), ...places('query', parts?.query)];
}
