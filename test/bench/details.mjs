// What the comparison leaves out: the SDK's verifier, and place look-ups.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { MmdbLocator } from '../../dist/infrastructure/geo/mmdb.locator.js';
import { createVerifier } from '../../sdk/dist/verifier/index.js';
import { cycle, load } from './load.mjs';
import { interleave, median, table } from './report.mjs';
import { KEY } from './stage.mjs';
import * as work from './work.mjs';

export async function details(stage) {
  const product = await stage.product({ REDIS_URL: await stage.redis() });
  const tokens = await work.signInUsers(product);
  const verifier = await createVerifier({ url: product.url, key: KEY });
  try {
    const rates = await inProcess(product, verifier, tokens);
    const delays = await revocationDelays(product, verifier, tokens.slice(0, 40));
    table(
      'Details',
      ['Measure', 'Result'],
      [
        ["The SDK's verifier on tokens it has seen, a second", rates.verifier.rate],
        ["jose's jwtVerify, a second", rates.jose.rate],
        ['Times as fast', rates.verifier.rate / rates.jose.rate],
        ['From a revocation to its refusal by a verifier, median ms', median(delays)],
        ['The same, longest of 40, ms', Math.max(...delays)],
        ['A place look-up, mean ms', lookUpMs(stage)],
      ],
    );
  } finally {
    await verifier.close();
  }
}

async function inProcess({ url }, verifier, tokens) {
  const keys = createLocalJWKSet(await (await fetch(`${url}/.well-known/jwks.json`)).json());
  const rateOf = (sessionOf) => async () => {
    const next = cycle(tokens);
    let busyMs = 0;
    let count = 0;
    // In slices, or the verifier's polls would never get a turn.
    for (; busyMs < 1000; await sleep(0)) {
      const began = performance.now();
      for (let index = 0; index < 1000; index++, count++) {
        const { access_token, session } = next();
        assert.equal(await sessionOf(access_token), session.id);
      }
      busyMs += performance.now() - began;
    }
    return { rate: (1000 * count) / busyMs };
  };
  return interleave({
    verifier: rateOf(async (token) => (await verifier.verify(token)).sessionId),
    jose: rateOf(async (token) => (await jwtVerify(token, keys, { algorithms: ['ES256'] })).payload.sid),
  });
}

async function revocationDelays({ port }, verifier, tokens) {
  const delays = [];
  for (const [index, { access_token, session }] of tokens.entries()) {
    // Spread over the verifier's polling interval.
    await sleep((index * 37) % 250);
    const calls = [work.revocation(session.id)];
    await load(port, () => calls.pop(), { seconds: 10, connections: 1 });
    const began = performance.now();
    let refusal;
    while (!refusal && performance.now() - began < 5000)
      refusal = await verifier.verify(access_token).then(
        () => sleep(1),
        (error) => error,
      );
    assert.equal(refusal?.code, 'session_revoked');
    delays.push(performance.now() - began);
  }
  return delays;
}

function lookUpMs({ folder }) {
  const locator = new MmdbLocator({ geoipEnabled: true, dataDir: folder });
  assert.equal(locator.locate('81.2.69.142').countryCode, 'GB');
  const count = 50_000;
  const began = performance.now();
  for (let index = 0; index < count; index++)
    locator.locate(`${11 + (index % 110)}.${(index * 7) % 256}.${(index * 13) % 251}.9`);
  return (performance.now() - began) / count;
}
