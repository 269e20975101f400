-- When to look whether a session has timed out. Each live session has a row that is due no later than its expiry.
-- Activity and refreshes put an expiry off without telling this table, so they touch no index: the sweeper finds out.
-- No foreign key, which would need a second index. The row of a session that has ended goes when it falls due.
CREATE TABLE timeout_checks (
  due_at timestamptz NOT NULL,
  session_id uuid NOT NULL,
  PRIMARY KEY (due_at, session_id)
) WITH (autovacuum_vacuum_scale_factor = 0.02);

-- Triggers, so that instances of the previous release take part too.
CREATE FUNCTION add_timeout_check() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO timeout_checks VALUES (NEW.expires_at, NEW.id) ON CONFLICT DO NOTHING;
  RETURN NULL;
END $$;

CREATE TRIGGER check_new AFTER INSERT ON sessions FOR EACH ROW
  WHEN (NEW.revoked_at IS NULL) EXECUTE FUNCTION add_timeout_check();
CREATE TRIGGER check_sooner AFTER UPDATE OF expires_at ON sessions FOR EACH ROW
  WHEN (NEW.expires_at < OLD.expires_at) EXECUTE FUNCTION add_timeout_check();

-- Sessions older than the triggers get their rows from the sweeper, in order of id. This row goes when all have one.
CREATE TABLE timeout_backfill (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  after_id uuid NOT NULL
);
INSERT INTO timeout_backfill (after_id) SELECT '00000000-0000-0000-0000-000000000000' WHERE EXISTS (SELECT FROM sessions);
