import { isIPv4, isIPv6 } from 'node:net';

/** Some proxies add the client's port, which changes with every connection. */
const WITH_PORT = /^(?:\[([^\]]+)\]|([\d.]+))(?::\d+)?$/;

/** The first six groups of the IPv6 ranges that only wrap an IPv4 address: mapped, and translated by NAT64. */
const WRAPS_IPV4 = ['0,0,0,0,0,65535', '100,65435,0,0,0,0'];

function groupsOf(address: string): number[] {
  // The URL parser rewrites every spelling, a dotted tail included, as hexadecimal groups.
  const canonical = new URL(`http://[${address.split('%')[0]}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((half) => (half ? half.split(':') : []));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail].map((hex) => parseInt(hex, 16));
}

/**
 * One key for a client's address: an IPv4 address itself, or the network of an IPv6 address, since a subscriber
 * is given a whole network to choose from. Whatever is not an address shares the key `unknown`.
 *
 * @example clientNetwork('2001:DB8:0:1::7'); // '2001:db8:0:0:0:0:0:0/56'
 */
export function clientNetwork(ip: string | undefined, ipv6Prefix = 56): string {
  if (ip === undefined) return 'unknown';
  if (isIPv4(ip)) return ip;
  if (ip.startsWith('::ffff:') && isIPv4(ip.slice(7))) return ip.slice(7);
  const match = WITH_PORT.exec(ip);
  const address = match?.[1] ?? match?.[2] ?? ip;
  if (isIPv4(address)) return address;
  if (!isIPv6(address)) return 'unknown';

  const groups = groupsOf(address);
  if (WRAPS_IPV4.includes(groups.slice(0, 6).join())) {
    return groups
      .slice(6)
      .flatMap((group) => [group >> 8, group & 0xff])
      .join('.');
  }
  const network = groups.map((group, index) => {
    const dropped = Math.min(16, Math.max(0, (index + 1) * 16 - ipv6Prefix));
    return ((group >> dropped) << dropped).toString(16);
  });
  return `${network.join(':')}/${ipv6Prefix}`;
}
