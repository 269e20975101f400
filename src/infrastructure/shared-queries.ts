/**
 * Lets the callers that wait at one moment share one query. Nobody joins a query that is already under way, because
 * its snapshot may predate a commit that the caller has been told of.
 */
export class SharedQueries<Key, Result> {
  private waiting: { keys: Set<Key>; result: Promise<Result> } | null = null;

  constructor(private readonly query: (keys: Key[]) => Promise<Result>) {}

  join(key: Key): Promise<Result> {
    if (!this.waiting) {
      const keys = new Set<Key>();
      const result = new Promise(setImmediate).then(() => {
        this.waiting = null;
        return this.query([...keys]);
      });
      this.waiting = { keys, result };
    }
    this.waiting.keys.add(key);
    return this.waiting.result;
  }
}
