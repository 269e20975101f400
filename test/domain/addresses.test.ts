import { isIP } from 'node:net';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  addressBucket,
  clientAddress,
  inNetworks,
  maskAddress,
  networkOf,
  parseAddress,
} from '../../src/application/kernel/addresses.js';
import { network } from '../../src/config/parsers.js';

const PROXIES = ['127.0.0.1', '::1', '10.0.0.0/8'].map(network);

describe('reading an address', () => {
  it.each([
    [' 203.0.113.7 ', '203.0.113.7'],
    ['203.0.113.7:51008', '203.0.113.7'],
    ['[2001:db8::1]:443', '2001:db8::1'],
    ['2001:0DB8:0:0:0:0:0:1', '2001:db8::1'],
    ['::ffff:203.0.113.7', '203.0.113.7'],
    ['[::ffff:cb00:7107]', '203.0.113.7'],
    ['fe80::1%eth0', 'fe80::1'],
    ['[fe80::1%br-lan.2]:80', 'fe80::1'],
    ['::', '::'],
  ])('%j is %s', (text, address) => {
    expect(parseAddress(text)).toBe(address);
  });

  it.each([
    '',
    'unknown',
    '1',
    '0x7f.1',
    '127.1',
    '010.0.0.1',
    '256.0.0.1',
    '10.0.0.0/8',
    '::ffff:010.0.0.1',
    ':::',
    '[::1',
    '1.2.3.4\0',
  ])('%j is no address', (text) => {
    expect(parseAddress(text)).toBeNull();
  });

  it('reads as IPv4 exactly the dotted texts that Node.js does', () => {
    for (const part of [...Array(300).keys(), '00', '01', '012', '', '1e1', '1000']) {
      for (const text of [`${part}.0.0.1`, `1.0.0.${part}`]) {
        const address = isIP(text) ? text : null;
        expect([parseAddress(text), parseAddress(`::ffff:${text}`)], text).toEqual([address, address]);
      }
    }
  });

  it('any text gives null or a canonical address, and never throws', () => {
    const nearMiss = fc.string({ unit: fc.constantFrom(...'01f:.[]%', '::', 'ffff', '1.2.3.4') });
    const property = fc.property(
      fc.oneof(fc.string({ unit: 'binary' }), nearMiss, fc.ipV4Extended(), fc.ipV6()),
      (text) => {
        expect(isIP(clientAddress('127.0.0.1', text, PROXIES) ?? '')).not.toBe(0);
        const address = parseAddress(text);
        if (address === null) return;
        expect(isIP(address)).not.toBe(0);
        expect(parseAddress(address)).toBe(address);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe("the client's address", () => {
  it.each([
    ['is the nearest hop that is not a trusted proxy', '127.0.0.1', '192.0.2.1, 203.0.113.7, 10.0.0.5', '203.0.113.7'],
    ['is found across repeated headers', '::1', ['192.0.2.1', '203.0.113.7:51008', '10.0.0.5'], '203.0.113.7'],
    ['is found behind a proxy on a dual-stack socket', '::ffff:10.0.0.5', '203.0.113.7', '203.0.113.7'],
    ['is the first hop when every hop is trusted', '127.0.0.1', '10.0.0.9, 10.0.0.5', '10.0.0.9'],
    ['ignores junk that the client wrote', '127.0.0.1', 'unknown, 203.0.113.7', '203.0.113.7'],
    ['is the peer when a proxy wrote junk', '127.0.0.1', '192.0.2.1, unknown, 10.0.0.5', '127.0.0.1'],
    ['is the peer when the peer is not trusted', '198.51.100.1', '203.0.113.7', '198.51.100.1'],
    ['is the peer without the header', '::ffff:127.0.0.1', undefined, '127.0.0.1'],
    ['is unknown once the socket has closed', undefined, '203.0.113.7', null],
  ])('%s', (_title, peer, forwardedFor, address) => {
    expect(clientAddress(peer, forwardedFor, PROXIES)).toBe(address);
  });

  it('is the peer when nothing is trusted', () => {
    expect(clientAddress('127.0.0.1', '192.0.2.1, 203.0.113.7', [])).toBe('127.0.0.1');
  });
});

describe('networks', () => {
  it.each([
    ['10.1.2.3', '10.0.0.0/8', true],
    ['11.1.2.3', '10.0.0.0/8', false],
    ['10.1.2.3', '::ffff:10.0.0.0/104', true],
    ['10.1.2.3', '::/0', false],
    ['2001:db8::1', '0.0.0.0/0', false],
    ['unknown', '0.0.0.0/0', false],
  ])('whether %s lies in %s is %s', (address, cidr, expected) => {
    expect(inNetworks(address, [network(cidr)])).toBe(expected);
  });

  it.each([
    ['81.2.69.142', '81.2.69.142', '81.2.69.0/24', '81.2.x.x'],
    ['2001:db8:1:2:3:4:5:6', '2001:db8:1:2::/64', '2001:db8:1::/48', '2001:db8:1:2:x:x:x:x'],
    ['2001:db8::1', '2001:db8::/64', '2001:db8::/48', '2001:db8:0:0:x:x:x:x'],
  ])('%s counts as %s, belongs to %s and is shown as %s', (address, ...expected) => {
    expect([addressBucket(address), networkOf(address), maskAddress(address)]).toEqual(expected);
  });
});
