-- Who a session's user was at the provider that it came through, so that a logout there finds it.
CREATE TABLE provider_sign_ins (
  session_id uuid PRIMARY KEY REFERENCES sessions ON DELETE CASCADE,
  provider text NOT NULL,
  issuer text NOT NULL,
  subject text NOT NULL,
  -- The sign-in's, and any other that a reauthentication came with.
  sids text[] NOT NULL,
  -- The ID token's iat, to be compared with the provider's other times.
  issued_at double precision NOT NULL
);
CREATE INDEX provider_sign_ins_subject ON provider_sign_ins (subject);
CREATE INDEX provider_sign_ins_sids ON provider_sign_ins USING gin (sids);
