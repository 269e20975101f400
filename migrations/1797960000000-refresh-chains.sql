-- One row for all the refresh tokens of a session. Each refresh rewrites it, and pages keep room to do so in place.
CREATE TABLE refresh_chains (
  session_id uuid PRIMARY KEY REFERENCES sessions ON DELETE CASCADE,
  generation integer NOT NULL,
  hash bytea NOT NULL,
  salt bytea NOT NULL,
  spendings jsonb NOT NULL,
  answered_keys text[] NOT NULL
) WITH (fillfactor = 70);

-- While a row is here, instances of the first release may be running, and they read only refresh_tokens.
-- `sessionward finish-upgrade` deletes it. A new database has no installation yet, and so gets none.
CREATE TABLE unfinished_upgrade (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row)
);
INSERT INTO unfinished_upgrade SELECT true FROM installation;
