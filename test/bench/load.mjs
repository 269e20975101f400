// A load generator on bare sockets. It shares the machine with what it measures, so it must cost little.
import { connect } from 'node:net';

export const CONNECTIONS = 32;

/** The bytes of an HTTP/1.1 request. */
export function request(method, path, headers = {}, body) {
  const json = body && JSON.stringify(body);
  const all = {
    host: 'localhost',
    ...headers,
    ...(json && { 'content-type': 'application/json', 'content-length': Buffer.byteLength(json) }),
  };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${json ?? ''}`);
}

/** Hands out the calls in turn, for ever. */
export function cycle(calls) {
  let turn = 0;
  return () => calls[turn++ % calls.length];
}

/**
 * Keeps each connection busy until the time is up, or `next(connection)` has no more calls. A call is
 * `{ bytes, status, holds, onBody }`, and the run fails unless its answer has that status and holds each of those texts.
 */
export async function load(port, next, { seconds, connections = CONNECTIONS }) {
  const latencies = [];
  const began = performance.now();
  const cpuBefore = process.cpuUsage();
  const endsAt = began + seconds * 1000;
  await Promise.all(
    Array.from({ length: connections }, (_unused, index) =>
      drive(port, () => performance.now() < endsAt && next(index), latencies),
    ),
  );
  const tookMs = performance.now() - began;
  const rate = (1000 * latencies.length) / tookMs;
  // The share of a core that this process took. Near 1, the figure is the generator's limit and not the server's.
  const { user, system } = process.cpuUsage(cpuBefore);
  const busy = (user + system) / 1000 / tookMs;
  const sorted = Float64Array.from(latencies).sort();
  return { rate, busy, p99: sorted[Math.floor(0.99 * sorted.length)], max: sorted.at(-1) };
}

function drive(port, next, latencies) {
  return new Promise((resolve, reject) => {
    let call;
    let sentAt;
    let received = '';
    const send = () => {
      call = next();
      if (!call) return resolve(socket.destroy());
      sentAt = performance.now();
      socket.write(call.bytes);
    };
    const read = (length, buffer) => {
      received += buffer.latin1Slice(0, length);
      const body = bodyOf(received);
      if (body === null) return;
      latencies.push(performance.now() - sentAt);
      const { status = 200, holds = [] } = call;
      if (!received.startsWith(`${status}`, 9) || !holds.every((text) => body.includes(text))) {
        return void socket.destroy(
          new Error(`A wrong answer to ${call.bytes.toString().split('\r')[0]}:\n${received}`),
        );
      }
      call.onBody?.(body);
      received = '';
      send();
    };
    const socket = connect(
      { port, host: '127.0.0.1', noDelay: true, onread: { buffer: Buffer.alloc(65_536), callback: read } },
      send,
    );
    socket.on('error', reject).on('end', () => reject(new Error('The server closed a connection.')));
    socket.setTimeout(30_000, () => socket.destroy(new Error('The server did not answer.')));
  });
}

/** Null until the answer is whole. Chunk sizes stay in the text, which does no harm to a search. */
function bodyOf(received) {
  const headEnd = received.indexOf('\r\n\r\n');
  if (headEnd < 0) return null;
  const body = received.slice(headEnd + 4);
  const length = /\r\ncontent-length: (\d+)/i.exec(received);
  if (length) return body.length >= Number(length[1]) ? body : null;
  return received.startsWith('204', 9) || body.endsWith('0\r\n\r\n') ? body : null;
}
