-- A row is now either the id of an event, or what a host has reported of one user, under a keyed hash of the user's id.
-- Retention forgets both by received_at.
ALTER TABLE host_events
  ADD password_changed_at timestamptz,
  ADD status_changed_at timestamptz,
  ADD disabled boolean NOT NULL DEFAULT false,
  ADD deleted_at timestamptz;
