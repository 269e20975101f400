import { Settings } from '../../../config/settings.js';
import { Connection } from './connection.js';
import { Executor, type Result } from './executor.js';
import { PrimaryPool } from './pool.js';
import { Sql } from './sql.js';

export class Database extends Executor {
  private constructor(
    private readonly pool: PrimaryPool,
    private readonly prepares: boolean,
    private readonly preparing?: Database,
  ) {
    super();
  }

  static async connect(url: string, { databasePoolSize, preparedStatements }: Settings): Promise<Database> {
    const pool = await PrimaryPool.open(url, databasePoolSize);
    return new Database(pool, false, new Database(pool, preparedStatements));
  }

  /** The same pool, for frequent statements that find rows by key. A search must be planned for its own values. */
  get prepared(): Database {
    return this.preparing ?? this;
  }

  transaction<T>(work: (db: Executor) => Promise<T>): Promise<T> {
    return this.pool.use((client) => new Connection(client, this.prepares).transaction(work));
  }

  /** A transaction in one round trip. `work` must send all its statements before it awaits any. */
  atOnce<T>(work: (db: Executor) => Promise<T>): Promise<T> {
    return this.pool.use((client) => new Connection(client, this.prepares).atOnce(work));
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  protected send(statement: Sql): Promise<Result> {
    return this.pool.use((client) => new Connection(client, this.prepares).sendAlone(statement));
  }
}
