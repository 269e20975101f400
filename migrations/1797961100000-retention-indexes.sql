-- Retention finds what is due by these. The first column of two of them tells whether an address is yet to be cut, so
-- that one index serves both cutting and deleting.
CREATE INDEX CONCURRENTLY IF NOT EXISTS sessions_retention
  ON sessions ((coalesce(masklen(ip_address) IN (32, 128), false)), revoked_at) WHERE revoked_at IS NOT NULL;
CREATE INDEX CONCURRENTLY IF NOT EXISTS audit_events_retention
  ON audit_events ((coalesce(masklen(ip_address) IN (32, 128), false)), occurred_at);
CREATE INDEX CONCURRENTLY IF NOT EXISTS devices_retention ON devices (last_sign_in_at);
CREATE INDEX CONCURRENTLY IF NOT EXISTS webhook_deliveries_retention ON webhook_deliveries (created_at);
CREATE INDEX CONCURRENTLY IF NOT EXISTS host_events_retention ON host_events (received_at);
CREATE INDEX CONCURRENTLY IF NOT EXISTS lockouts_retention ON lockouts (updated_at);
CREATE INDEX CONCURRENTLY IF NOT EXISTS one_time_codes_retention ON one_time_codes (expires_at);
