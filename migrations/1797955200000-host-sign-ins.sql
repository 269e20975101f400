-- Unlike sessions.authenticated_at, this may be ahead of our clock, and a reauthentication does not move it.
CREATE TABLE IF NOT EXISTS host_sign_ins (
  session_id uuid PRIMARY KEY REFERENCES sessions ON DELETE CASCADE,
  signed_in_at timestamptz NOT NULL
);
