import { Injectable } from '@nestjs/common';
import type { Page, PageRequest } from '../../../application/kernel/index.js';
import type {
  DeliveryJob,
  DueDelivery,
  WebhookDeliveries,
} from '../../../application/webhooks/ports/webhook-deliveries.js';
import { OVERSIGHT_TYPES } from '../../../domain/kernel/index.js';
import type { Delivery, DeliveryStatus, Outcome, Webhook } from '../../../domain/webhooks/webhook.js';
import { UUID } from '../../uuid.js';
import { holdsLease } from '../kernel/job.queue.js';
import { all, Database, decodeCursor, NUMBER_PART, pageOf, type Sql, sql } from '../plumbing/index.js';

export const LOG_COLUMNS = sql`id, event_id, event_type, status, attempts, last_status_code, last_error, last_attempt_at, created_at`;

export const SELECT_WEBHOOKS = sql`
  SELECT id, url, events, sealed_secret, created_at, disabled_at
  FROM webhooks LEFT JOIN disabled_webhooks ON webhook_id = id`;

/** `WITH` items that queue each row of `events` for the webhooks that want it, at no further round trip. */
export const FAN_OUT = sql`
  deliveries AS (
    INSERT INTO webhook_deliveries (id, job_id, webhook_id, event_id, event_type, user_id, payload, created_at)
    SELECT gen_random_uuid(), gen_random_uuid(), webhooks.id, events.id, payload ->> 'type', "userId", payload, "occurredAt"
    FROM events JOIN webhooks ON coalesce(payload ->> 'type' = ANY(webhooks.events), type <> ALL(${OVERSIGHT_TYPES}))
    RETURNING id, job_id, webhook_id, created_at
  ), queued AS (${queueDeliveries(sql`created_at`)})`;

/** The jobs name no user, so that erasure leaves them to tell the host of it. */
export function queueDeliveries(due: Sql): Sql {
  return sql`
    INSERT INTO jobs (id, kind, lane, payload, created_at, run_at)
    SELECT job_id, 'webhook', webhook_id, jsonb_build_object('deliveryId', id), ${due}, ${due} FROM deliveries`;
}

@Injectable()
export class PostgresWebhookDeliveries implements WebhookDeliveries {
  constructor(private readonly db: Database) {}

  webhooks(): Promise<Webhook[]> {
    return this.db.rows(sql`${SELECT_WEBHOOKS} ORDER BY created_at, id`);
  }

  async list(webhookId: string, page: PageRequest): Promise<Page<Delivery> | null> {
    if (!UUID.test(webhookId)) return null;
    if (!(await this.db.row(sql`SELECT id FROM webhooks WHERE id = ${webhookId}`))) return null;

    const [before] = decodeCursor(page.cursor, NUMBER_PART);
    const rows = await this.db.rows<Delivery & { sequence: string }>(sql`
      SELECT sequence, ${LOG_COLUMNS} FROM webhook_deliveries
      WHERE ${all(sql`webhook_id = ${webhookId}`, before && sql`sequence < ${before}`)}
      ORDER BY sequence DESC LIMIT ${page.limit + 1}`);
    return pageOf(rows, page, ({ sequence }) => [sequence]);
  }

  findDue({ id, payload: { deliveryId } }: DeliveryJob): Promise<DueDelivery | null> {
    // An event that commits while its webhook is being deleted leaves a delivery that has nowhere to go.
    // The lock waits for an enabling that is under way, which may have begun too early to see this delivery.
    return this.db.row(sql`
      WITH orphan AS (
        DELETE FROM webhook_deliveries WHERE id = ${deliveryId} AND webhook_id NOT IN (SELECT id FROM webhooks)
      )
      SELECT url, sealed_secret, event_id, payload
      FROM webhook_deliveries delivery JOIN webhooks ON webhooks.id = webhook_id
      WHERE delivery.id = ${deliveryId} AND job_id = ${id} AND status = 'pending'
        AND NOT EXISTS (SELECT FROM disabled_webhooks WHERE webhook_id = delivery.webhook_id FOR SHARE)`);
  }

  recordAttempt(job: DeliveryJob, status: DeliveryStatus, { statusCode, error }: Outcome, now: Date): Promise<void> {
    const { deliveryId } = job.payload;
    return this.db.transaction(async (db) => {
      const row = await db.row<{ userErased: boolean }>(sql`
        UPDATE webhook_deliveries SET status = ${status}, attempts = attempts + 1,
          last_status_code = ${statusCode}, last_error = ${error}, last_attempt_at = ${now}
        WHERE id = ${deliveryId} AND job_id = ${job.id} AND ${holdsLease(job)} RETURNING user_erased`);
      if (row?.userErased && status !== 'pending') {
        await db.run(sql`DELETE FROM webhook_deliveries WHERE id = ${deliveryId}`);
      }
    });
  }
}
