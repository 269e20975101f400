import pg from 'pg';
import { beforeAll, describe, expect, it } from 'vitest';
import { type Answer, bodyOf, SERVICE_KEY, uniqueEmail } from '../../support/clients/api.js';
import { useServer } from '../../support/server.js';
import { LOOPBACK_WEBHOOKS, Receiver } from '../../support/servers/receiver.js';
import { until } from '../../support/waiting.js';

const server = useServer(LOOPBACK_WEBHOOKS);

// A transaction whose note is `hold` does all its work, and then waits for the test before it commits.
beforeAll(async () => {
  await server.sql(`
    CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
    CREATE CONSTRAINT TRIGGER hold AFTER INSERT ON audit_events INITIALLY DEFERRED
    FOR EACH ROW WHEN (NEW.data ->> 'note' = 'hold') EXECUTE FUNCTION hold()`);
});

type Request = (query: string) => Promise<Answer>;

/** Starts `second` when `first` is about to commit, and lets that go on once `second` has finished or waits. */
async function overlap(first: Request, second: Request): Promise<(string | number)[]> {
  const gate = new pg.Client(server.env.DATABASE_URL);
  await gate.connect();
  await gate.query('SELECT pg_advisory_lock(1)');
  const answers = [first('note=hold')];
  await until(() => server.lockWaiters());
  let finished = false;
  answers.push(second('').finally(() => (finished = true)));
  await until(async () => finished || (await server.lockWaiters()) > 1);
  await gate.end();
  // An export that the erasure overtakes is broken off.
  return Promise.all(answers.map((answer) => answer.then(({ outcome }) => outcome, String)));
}

async function member(role: string) {
  const user_id = uniqueEmail();
  await server.hostSession({ user_id });
  bodyOf(await server.patch(`/admin/users/${user_id}`, { as: SERVICE_KEY, body: { role } }));
  return { id: user_id, as: await server.hostSession({ user_id }) };
}

const erase = (id: string) => (query: string) => server.delete(`/admin/users/${id}?${query}`, { as: SERVICE_KEY });

const traces = (detail: string) =>
  server.sql(
    `SELECT dump FROM (
       SELECT t::text AS dump FROM audit_events t UNION ALL SELECT t::text FROM webhook_deliveries t
     ) dumps WHERE strpos(dump, $1) > 0`,
    [detail],
  );

describe.each([
  ['/admin/users/{id}?', 'user_not_found'],
  ['/admin/users/{id}/export?', 'user_not_found'],
  ['/admin/users/{id}/sessions?', 'user_not_found'],
  ['/admin/users/{id}/factors?', 'user_not_found'],
  ['/admin/audit?user_id={id}&', 200],
  ['/admin/audit?user_id={id}&format=csv&', 200],
])('reading %s leaves no trace of a user', (path, late) => {
  async function setUp() {
    const types = [
      'user.viewed',
      'user.exported',
      'sessions.viewed',
      'factors.viewed',
      'audit.viewed',
      'audit.exported',
    ];
    (await Receiver.on(server, types)).answer = 503;
    const [{ id }, { as }] = [await member('user'), await member('support')];
    return { id, read: (query: string) => server.get(path.replace('{id}', id) + query, { as }) };
  }

  it('whose erasure is about to commit', async () => {
    const { id, read } = await setUp();
    expect(await overlap(erase(id), read)).toEqual([204, late]);
    expect(await traces(id)).toEqual([]);
  });

  it('whose erasure starts meanwhile', async () => {
    const { id, read } = await setUp();
    expect((await overlap(read, erase(id)))[1]).toBe(204);
    expect(await traces(id)).toEqual([]);
  });
});

describe('a member of staff who is being erased', () => {
  async function setUp(from: string) {
    const [{ id, as }, victim] = [await member('support'), await server.hostSession()];
    const end = (query: string) => server.delete(`/admin/sessions/${victim.session.id}?${query}`, { as, from });
    return { id, victim, end };
  }

  it('changes nothing if the erasure comes first', async () => {
    const { id, victim, end } = await setUp('203.0.113.1');
    expect(await overlap(erase(id), end)).toEqual([204, 'session_revoked']);
    expect([await traces(id), await traces('203.0.113.1'), await server.check(victim)]).toEqual([[], [], 200]);
  });

  it('leaves no trace in what they had begun', async () => {
    const { id, victim, end } = await setUp('203.0.113.2');
    expect(await overlap(end, erase(id))).toEqual([204, 204]);
    expect([await traces(id), await traces('203.0.113.2')]).toEqual([[], []]);
    expect(await server.check(victim)).toBe('session_revoked');
  });
});
