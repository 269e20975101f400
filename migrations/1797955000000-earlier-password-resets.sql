-- Apart from the table's creation, which locks users. The row locks pass over a user who is being erased.
INSERT INTO password_resets
SELECT users.id, reset_at
FROM (
  SELECT user_id, max(occurred_at) AS reset_at FROM audit_events
  WHERE type = 'password.changed' AND data ->> 'reason' = 'password_reset'
  GROUP BY user_id
) resets JOIN users ON users.id = user_id
FOR KEY SHARE OF users
ON CONFLICT (user_id) DO NOTHING;
