import ipaddr from 'ipaddr.js';
import type { Network } from '../../config/parsers.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

const OCTET = /(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)/.source;
/** Also as a dual-stack socket reports it. */
const IPV4 = new RegExp(`^(?:::ffff:)?${OCTET}\\.${OCTET}\\.${OCTET}\\.${OCTET}$`);
const BRACKETED = /^\[([^\]]+)\](?::\d{1,5})?$/;
const IPV4_WITH_PORT = /^([\d.]+):\d{1,5}$/;
const IPV6_WITH_ZONE = /^([\da-f.]*:[\da-f:.]+)(?:%[\w.~-]+)?$/i;
const LONGEST_ADDRESS_TEXT = 100;

/** The bare, canonical address, without port, brackets, zone or IPv4 mapping. Null for anything else. */
export function parseAddress(text: string): string | null {
  return read(text)?.toString() ?? null;
}

export function inNetworks(address: string, networks: Network[]): boolean {
  const parsed = read(address);
  return parsed !== null && liesIn(parsed, networks);
}

/**
 * Each proxy appends the address it saw, so the header is read from the right, and only while the writer is trusted:
 * whatever lies further left is the client's own invention. Junk in the trusted part leaves only the peer.
 */
export function clientAddress(
  peer: string | undefined,
  forwardedFor: string | string[] | undefined,
  trustedProxies: Network[],
): string | null {
  const peerAddress = read(peer ?? '');
  if (!peerAddress || !forwardedFor) return peerAddress?.toString() ?? null;

  let client = peerAddress;
  for (const hop of [forwardedFor].flat().join(',').split(',').reverse()) {
    if (!liesIn(client, trustedProxies)) break;
    const address = read(hop);
    if (!address) return peerAddress.toString();
    client = address;
  }
  return client.toString();
}

/** What counts as one caller. An IPv6 subscriber holds a whole /64 and can use a new address for every request. */
export function addressBucket(address: string): string {
  const parsed = ipaddr.process(address);
  return parsed instanceof ipaddr.IPv4 ? parsed.toString() : enclosingNetwork(parsed, 64);
}

/** The /24 or /48 around an address, as CIDR text. */
export function networkOf(address: string): string {
  const parsed = ipaddr.process(address);
  return enclosingNetwork(parsed, parsed instanceof ipaddr.IPv4 ? 24 : 48);
}

/** `81.2.x.x`, `2001:db8:0:1:x:x:x:x`. */
export function maskAddress(address: string): string {
  const parsed = ipaddr.process(address);
  if (parsed instanceof ipaddr.IPv4) return `${parsed.octets.slice(0, 2).join('.')}.x.x`;
  const groups = parsed.parts.slice(0, 4).map((group) => group.toString(16));
  return `${groups.join(':')}:x:x:x:x`;
}

function liesIn(address: Address, networks: Network[]): boolean {
  return networks.some(([base, prefixBits]) => {
    if (address.kind() === base.kind()) return address.match(base, prefixBits);
    // Dual-stack sockets report IPv4 peers as ::ffff:10.0.0.5, and people copy that form into their settings.
    return address instanceof ipaddr.IPv4 && prefixBits >= 96 && address.toIPv4MappedAddress().match(base, prefixBits);
  });
}

function read(text: string): Address | null {
  const trimmed = text.trim();
  if (trimmed.length > LONGEST_ADDRESS_TEXT) return null;
  const host = (BRACKETED.exec(trimmed) ?? IPV4_WITH_PORT.exec(trimmed))?.[1] ?? trimmed;
  // ipaddr.js is slow for a check, and also reads "1", "0x7f.1" and octal parts as addresses, which no proxy writes.
  const octets = IPV4.exec(host)?.slice(1);
  if (octets) return new ipaddr.IPv4(octets.map(Number));

  const ipv6 = IPV6_WITH_ZONE.exec(host)?.[1];
  if (!ipv6 || !ipaddr.IPv6.isValid(ipv6)) return null;
  const dottedTail = /[^:]*\.[^:]*$/.exec(ipv6)?.[0];
  return dottedTail && !IPV4.test(dottedTail) ? null : ipaddr.process(ipv6);
}

function enclosingNetwork(address: Address, prefixBits: 24 | 48 | 64): string {
  const bytes = address.toByteArray().fill(0, prefixBits / 8);
  return `${ipaddr.fromByteArray(bytes).toString()}/${prefixBits}`;
}

/** An address, or a CIDR range, as PostgreSQL reads it. Null for anything else. */
export function parseNetwork(text: string): string | null {
  const [, host = '', bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const address = parseAddress(host);
  if (!address || bits === undefined) return address;
  return Number(bits) <= (address.includes(':') ? 128 : 32) ? `${address}/${Number(bits)}` : null;
}
