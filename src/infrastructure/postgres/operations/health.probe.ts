import { Injectable } from '@nestjs/common';
import type { HealthProbe } from '../../../application/operations/ports/health-probe.js';
import { SharedQueries } from '../../shared-queries.js';
import { Database, sql } from '../plumbing/index.js';

@Injectable()
export class PostgresHealthProbe implements HealthProbe {
  private readonly pings = new SharedQueries<null, number>(() => this.db.run(sql`SELECT 1`));

  constructor(private readonly db: Database) {}

  databaseAnswers(): Promise<boolean> {
    return this.pings.join(null).then(
      () => true,
      () => false,
    );
  }
}
