-- While a row is here, every session has ended and every device has lost its trust, whatever their own rows say,
-- except those in `spared`. It goes once their rows have followed.
CREATE TABLE mass_revocations (
  number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  moment timestamptz NOT NULL,
  made_by text NOT NULL,
  -- Its audit row is the first of its type past this sequence. Only that row names the caller, so erasure finds them.
  audit_after bigint NOT NULL
);

-- Sessions begun and devices trusted since a mass revocation. Times could not tell: clocks differ, and can tie.
CREATE TABLE spared (
  id uuid PRIMARY KEY,
  since_number integer NOT NULL
);

-- Triggers, so that instances of the previous release take part too.
CREATE FUNCTION spare() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO spared SELECT NEW.id, number FROM mass_revocations ORDER BY number DESC LIMIT 1
    ON CONFLICT (id) DO UPDATE SET since_number = excluded.since_number;
  RETURN NULL;
END $$;
CREATE TRIGGER spare_new AFTER INSERT ON sessions FOR EACH ROW EXECUTE FUNCTION spare();

-- The previous release reads only a session's row, so it would renew or transfer one that has ended. It answers this
-- error with 503.
CREATE FUNCTION refuse_if_mass_revoked() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (SELECT FROM mass_revocations WHERE number > coalesce((SELECT since_number FROM spared WHERE id = OLD.id), 0)) THEN
    RAISE EXCEPTION 'This session is being signed out.' USING ERRCODE = 'serialization_failure';
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER refuse_renewal AFTER UPDATE ON sessions FOR EACH ROW
  WHEN (NEW.rotation_count > OLD.rotation_count OR NEW.access_expires_at > OLD.access_expires_at
    OR (NEW.revoked_reason = 'transferred' AND OLD.revoked_at IS NULL))
  EXECUTE FUNCTION refuse_if_mass_revoked();
