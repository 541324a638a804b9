import { BlockList, isIP } from 'node:net';
import { rule } from '../../core/options.js';

interface Range {
  readonly address: string;
  readonly prefix: number;
  readonly family: 'ipv4' | 'ipv6';
}

export const ADDRESS = rule(
  'an IP address or a CIDR range such as 192.0.2.0/24',
  (value) => typeof value === 'string' && rangeOf(value) !== undefined,
);

/** Whether an address is in one of the ranges; `undefined` if it is no address. `::ffff:a.b.c.d` is `a.b.c.d`. */
export function addressMatcher(ranges: readonly string[]): (address: string | undefined) => boolean | undefined {
  const list = new BlockList();
  for (const text of ranges) {
    const { address, prefix, family } = rangeOf(text)!;
    list.addSubnet(address, prefix, family);
  }
  return (address = '') => {
    const version = isIP(address);
    return version === 0 ? undefined : list.check(address, version === 4 ? 'ipv4' : 'ipv6');
  };
}

function rangeOf(text: string): Range | undefined {
  const [, address = '', digits] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const version = isIP(address);
  const bits = version === 4 ? 32 : 128;
  const prefix = Number(digits ?? bits);
  return version === 0 || prefix > bits ? undefined : { address, prefix, family: version === 4 ? 'ipv4' : 'ipv6' };
}
