import { describe, expect, it } from 'vitest';
import { AGENTS, bodyOf, PLACES, SERVICE_KEY, VERIFIER_KEY } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { times } from '../../support/fleet.js';
import { useServer } from '../../support/server.js';

useControlledClock();

describe('statistics', () => {
  const api = useServer();
  const stats = async () => bodyOf(await api.get('/admin/stats', { as: SERVICE_KEY }));

  it('go from zero to what is live and what ended', async () => {
    expect(await stats()).toMatchObject({
      users: 0,
      active_sessions: 0,
      sessions_per_user: { average: 0, max: 0 },
      duration_seconds: { average: 0, median: 0 },
      countries: [],
    });

    await times(2, () => api.hostSession({ user_id: 'a', user_agent: AGENTS.mac, ip_address: PLACES.london }));
    await api.hostSession({ user_id: 'b', user_agent: AGENTS.iphone });
    await api.hostSession({ user_id: 'c', session_expires_in: 10 });
    const [leaving, removed] = await times(2, () => api.hostSession({ user_id: 'c' }));
    advance('20s');
    await api.delete('/sessions/current', { as: leaving });
    const date = new Date().toISOString().slice(0, 10);
    advance('1d');
    await times(2, () => api.delete(`/admin/sessions/${removed.session.id}`, { as: SERVICE_KEY }));

    const { revocations_per_day: days, ...rest } = await stats();
    expect(rest).toEqual({
      users: 3,
      active_sessions: 3,
      sessions_per_user: { average: 1.5, max: 2 },
      duration_seconds: { average: Math.round((10 + 20 + 86_420) / 3), median: 20 },
      device_types: [
        { name: 'desktop', count: 2 },
        { name: 'mobile', count: 1 },
      ],
      countries: [
        { name: 'GB', count: 2 },
        { name: null, count: 1 },
      ],
    });
    expect(days).toHaveLength(30);
    expect(days.slice(-2)).toMatchObject([
      { date, user: 1, admin: 0, service: 0, system: 0 },
      { user: 0, admin: 0, service: 1, system: 0 },
    ]);

    await api.post('/admin/sessions/revoke-all', { as: SERVICE_KEY, body: { confirm: true } });
    expect((await stats()).revocations_per_day.at(-1).service).toBe(4);
  });
});

describe('the tallies of statistics', () => {
  const api = useServer();

  it('add up across kinds, break ties by name, and leave out a kind whose sessions have all ended', async () => {
    const start = (user_agent: string, ip_address?: string) => api.hostSession({ user_agent, ip_address });
    await start(AGENTS.iphone, PLACES.london);
    await start(AGENTS.mac, PLACES.london);
    await start(AGENTS.iphone);
    await start(AGENTS.mac);
    const leaving = await start('an unknown program', PLACES.london);
    advance('30s');
    await api.delete('/sessions/current', { as: leaving });

    expect(bodyOf(await api.get('/admin/stats', { as: SERVICE_KEY }))).toMatchObject({
      duration_seconds: { average: 30, median: 30 },
      device_types: [
        { name: 'desktop', count: 2 },
        { name: 'mobile', count: 2 },
      ],
      countries: [
        { name: 'GB', count: 2 },
        { name: null, count: 2 },
      ],
    });
  });
});

describe('metrics', () => {
  const api = useServer({ RATE_LIMITS: 'on' });
  const scrape = async (): Promise<string> => bodyOf(await api.get('~/metrics', { as: VERIFIER_KEY }));

  it('label latency by route, never by the path asked for', async () => {
    const tokens = await api.hostSession();
    await api.get(`/sessions/${tokens.session.id}`, { as: tokens });
    await api.get(`/nowhere/${tokens.session.id}`);
    const text = await scrape();
    expect(text).toContain('duration_seconds_count{method="GET",route="/api/v1/sessions/:id",status="200"} 1\n');
    expect(text).not.toContain(tokens.session.id);
  });

  it('count token reuse, revocations and refusals', async () => {
    const tokens = await api.hostSession();
    for (let call = 0; call < 11; call++) await api.get('/sessions', { as: tokens });
    await api.refresh(tokens);
    advance('1m');
    await api.refresh(tokens);
    const text = await scrape();
    expect(text).toContain('sessionward_refresh_token_reuses_total 1\n');
    expect(text).toContain('sessionward_revocations_total{reason="refresh_token_reused"} 1\n');
    expect(text).toContain('sessionward_rate_limit_refusals_total{route="/api/v1/sessions"} 1\n');
  });

  it('report cache checks, feed lag and job backlog', async () => {
    await api.check(await api.hostSession());
    const text = await scrape();
    expect(text).toMatch(/^sessionward_session_cache_checks_total\{result="\w+"\} [1-9]/m);
    expect(text).toMatch(/^sessionward_feed_lag_seconds \d/m);
    expect(text).toMatch(/^sessionward_job_backlog \d+$/m);
  });
});
