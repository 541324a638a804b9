/** Verbs in upper case, with the HEAD that a GET brings with it. */
export function withHead(verbs: readonly string[]): string[] {
  return verbs.map((verb) => verb.toUpperCase()).flatMap((verb) => (verb === 'GET' ? [verb, 'HEAD'] : verb));
}

export const isRead = ({ method }: { readonly method: string }): boolean => method === 'GET' || method === 'HEAD';
