import { Logger } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { serverUrls } from '../../../config/database.js';
import { MINUTE_MS } from '../../../domain/kernel/index.js';
import { CONNECT_LIMIT_MS, DatabaseClient } from './client.js';
import { notPrimaryError, unavailable } from './outage.js';
import { addressOf, findPrimary, findServer } from './servers.js';

interface Loan {
  client: DatabaseClient;
  giveBack: () => Promise<void>;
}

/** Connections to whichever of the URL's servers is the primary. */
export class PrimaryPool {
  private readonly logger = new Logger('Database');
  private readonly source: DataSource;
  /** Those opened since the primary was last in doubt. Trying each of the others could cost a request its timeout. */
  private trusted = new WeakSet<DatabaseClient>();
  private search?: Promise<void>;

  private constructor(
    private readonly urls: string[],
    private primaryUrl: string,
    poolSize: number,
  ) {
    const currentUrl = (): string => this.primaryUrl;
    this.source = new DataSource({
      type: 'postgres',
      poolSize,
      installExtensions: false,
      connectTimeoutMS: CONNECT_LIMIT_MS,
      poolErrorHandler: (error: Error) => this.logger.warn(`An idle connection was lost: ${error.message}`),
      extra: {
        Client: class extends DatabaseClient {
          constructor() {
            super(currentUrl());
          }
        },
        onConnect: async (client: DatabaseClient) => {
          if (!(await client.greet()).isPrimary) throw notPrimaryError();
          this.trusted.add(client);
        },
        // A new connection must prepare its statements again, so a lull should not cost it.
        idleTimeoutMillis: 5 * MINUTE_MS,
      },
    });
  }

  static async open(url: string, size: number): Promise<PrimaryPool> {
    const pool = new PrimaryPool(serverUrls(url), (await findPrimary(url)).url, size);
    await pool.source.initialize();
    return pool;
  }

  async use<T>(work: (client: DatabaseClient) => Promise<T>): Promise<T> {
    const { client, giveBack } = await this.borrowFromPrimary().catch((error: unknown) =>
      Promise.reject(unavailable(error)),
    );
    try {
      return await work(client);
    } finally {
      if (client.hasLostPrimary && this.trusted.has(client)) this.trusted = new WeakSet();
      await giveBack();
    }
  }

  async close(): Promise<void> {
    await this.source.destroy();
  }

  private async borrowFromPrimary(): Promise<Loan> {
    const triedUrl = this.primaryUrl;
    try {
      return await this.borrow();
    } catch (error) {
      if (this.urls.length > 1 && this.primaryUrl === triedUrl) {
        await (this.search ??= this.followPrimary().finally(() => (this.search = undefined)));
      }
      if (this.primaryUrl === triedUrl) throw error;
      return this.borrow();
    }
  }

  private async borrow(): Promise<Loan> {
    for (;;) {
      const runner = this.source.createQueryRunner();
      const client = (await runner.connect()) as DatabaseClient;
      if (this.trusted.has(client)) return { client, giveBack: () => runner.release() };
      client.hangUp();
      await runner.release();
    }
  }

  private async followPrimary(): Promise<void> {
    // The present one comes first, so that a former primary that has come back does not win us over.
    const { url, isPrimary } = await findServer([...new Set([this.primaryUrl, ...this.urls])]);
    if (!isPrimary || url === this.primaryUrl) return;
    this.primaryUrl = url;
    this.trusted = new WeakSet();
    this.logger.warn(`The primary is now ${addressOf(url)}.`);
  }
}
