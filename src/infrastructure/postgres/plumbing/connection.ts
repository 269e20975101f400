import type { DatabaseError, QueryArrayConfig } from 'pg';
import { SECOND_MS } from '../../../domain/kernel/index.js';
import { applySettings, type DatabaseClient, LONG_STATEMENT_LIMIT_MS, STATEMENT_LIMIT_MS } from './client.js';
import { Executor, type Result } from './executor.js';
import { isOutage, notPrimaryError, unavailable } from './outage.js';
import { Sql, sql } from './sql.js';

/** Statements vary with the columns that they change, so their number needs a bound. */
const MOST_PREPARED = 300;
/** `*` for a table's columns. Once prepared, such a statement would fail when a later release adds one. */
const ALL_COLUMNS = /(?:(?:SELECT|RETURNING|DISTINCT|,)\s*|\.)\*(?!\s+FROM \w+\()/;

// The user's lock relies on each statement seeing the commits before it, whatever the server's default is.
const BEGIN = sql`BEGIN ISOLATION LEVEL READ COMMITTED`;
const COMMIT = sql`COMMIT`;
/** Does for one transaction behind a pooler what `greet` does for a whole direct connection. */
const GREET = new Sql([`SELECT current_setting('transaction_read_only'), ${applySettings('transaction')}`]);

const preparedNames = new Map<string, string>();

/** One use of a pooled connection. Statements that are sent together cost one round trip. */
export class Connection extends Executor {
  private waiting: Sql[] = [];
  private limitMs = STATEMENT_LIMIT_MS;
  private isAbandoned = false;

  constructor(
    private readonly client: DatabaseClient,
    private readonly prepares: boolean,
  ) {
    super();
  }

  override write(statement: Sql): Promise<void> {
    this.waiting.push(statement);
    return Promise.resolve();
  }

  override allowLongStatements(): Promise<void> {
    this.limitMs = LONG_STATEMENT_LIMIT_MS;
    return super.allowLongStatements();
  }

  /** Sends a statement that is a transaction by itself. */
  async sendAlone(statement: Sql): Promise<Result> {
    if (!this.client.isPooled) return this.send(statement);
    this.waiting.push(BEGIN, GREET, statement, COMMIT);
    return (await this.flush()).at(-2) as Result;
  }

  async transaction<T>(work: (db: Executor) => Promise<T>): Promise<T> {
    this.begin();
    try {
      const result = await work(this);
      // After a write that fails, the server takes this for a rollback.
      await this.send(COMMIT);
      return result;
    } catch (error) {
      this.waiting = [];
      // A rollback fails only with its connection, which rolls back too. The first error is the one to tell.
      await this.send(sql`ROLLBACK`).catch(() => undefined);
      throw error;
    }
  }

  async atOnce<T>(work: (db: Executor) => Promise<T>): Promise<T> {
    this.begin();
    const answers = [work(this), this.send(COMMIT)] as const;
    // After a statement that fails, the COMMIT rolls back, and the connection is not free until it has.
    await Promise.allSettled(answers);
    return (await Promise.all(answers))[0];
  }

  protected async send(statement: Sql): Promise<Result> {
    this.waiting.push(statement);
    return (await this.flush()).at(-1) as Result;
  }

  private begin(): void {
    this.waiting.push(...(this.client.isPooled ? [BEGIN, GREET] : [BEGIN]));
  }

  private async flush(): Promise<Result[]> {
    const statements = this.waiting.splice(0);
    // All are encoded before any is sent: a write that failed on our side would not stop the COMMIT behind it.
    const queries = statements.map((statement) => this.encode(statement));
    const { stream } = this.client.connection;
    // Until this turn ends, so that the statements of a `Promise.all` share a packet too.
    stream.cork();
    queueMicrotask(() => stream.uncork());
    const answers = queries.map((query) => this.client.query(query));
    try {
      const results = await Promise.all(answers);
      if (results[statements.indexOf(GREET)]?.rows[0]?.[0] === 'on') this.client.isReadOnly = true;
      if (this.client.isReadOnly) throw notPrimaryError();
      return results;
    } catch (error) {
      if (isOutage(error as Partial<DatabaseError>)) throw this.abandon(error as Partial<DatabaseError>);
      // A pooler may hand the session on at the COMMIT, so the next user's statements must not follow it unanswered.
      await Promise.allSettled(answers);
      throw error;
    }
  }

  /** The connection may still be inside its transaction, so it must not be used again. */
  private abandon(error: Partial<DatabaseError>): Error {
    if (!this.isAbandoned) this.client.hasLostPrimary = !error.severity;
    this.isAbandoned = true;
    this.client.hangUp();
    return unavailable(error);
  }

  private encode(statement: Sql): QueryArrayConfig & { query_timeout: number } {
    const values: unknown[] = [];
    const text = statement.compile(values);
    return {
      text,
      values: values.map(asParameter),
      rowMode: 'array',
      name: this.prepares && !this.client.isPooled ? nameOf(text) : undefined,
      // This only closes the socket, and is for a frozen server. One that runs ends the statement first.
      query_timeout: this.limitMs + SECOND_MS,
    };
  }
}

function nameOf(text: string): string | undefined {
  const known = preparedNames.get(text);
  if (known || preparedNames.size >= MOST_PREPARED || ALL_COLUMNS.test(text)) return known;
  const name = `sessionward_${preparedNames.size}`;
  preparedNames.set(text, name);
  return name;
}

/** JSON is the one encoding that can fail. */
function asParameter(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date || value instanceof Uint8Array) return value;
  return Array.isArray(value) ? value.map(asParameter) : JSON.stringify(value);
}
