ALTER TABLE sessions
  ADD remember boolean NOT NULL DEFAULT true,
  ADD claims_version integer NOT NULL DEFAULT 0;

-- Apart from refresh_tokens, where an instance of an earlier release would find one and rotate it.
CREATE TABLE session_tokens (
  hash bytea PRIMARY KEY,
  session_id uuid NOT NULL UNIQUE REFERENCES sessions ON DELETE CASCADE
);

-- The feed's other half. Earlier releases take every row of revocations for an ending. One sequence orders both.
CREATE TABLE claim_changes (
  id bigint PRIMARY KEY DEFAULT nextval('revocations_id_seq'),
  transaction_id xid8 NOT NULL DEFAULT pg_current_xact_id(),
  session_id uuid NOT NULL,
  version integer NOT NULL,
  expires_at timestamptz NOT NULL
);
CREATE INDEX claim_changes_transaction ON claim_changes (transaction_id);
