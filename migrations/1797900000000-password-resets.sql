-- Not a column of users: adding one would fail the prepared statements of instances that are not yet upgraded.
CREATE TABLE password_resets (
  user_id text PRIMARY KEY REFERENCES users ON DELETE CASCADE,
  reset_at timestamptz NOT NULL
);
