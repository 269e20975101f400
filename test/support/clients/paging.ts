import { type Api, bodyOf, SERVICE_KEY } from './api.js';

/** Follows a staff search to its end. */
export async function idsOnEveryPage(api: Api, list: 'sessions' | 'users', query: string): Promise<string[]> {
  const ids = [];
  let cursor = '';
  do {
    const page = bodyOf(await api.get(`/admin/${list}?${query}${cursor && `&cursor=${cursor}`}`, { as: SERVICE_KEY }));
    ids.push(...page[list].map(({ id }: { id: string }) => id));
    cursor = page.next_cursor;
  } while (cursor);
  return ids;
}
