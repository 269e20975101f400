-- A domain outside ASCII has many spellings, which SQL cannot compare. This finds the few accounts that could match.
CREATE INDEX CONCURRENTLY IF NOT EXISTS users_international_email ON users (split_part(email, '@', 1))
  WHERE source = 'built_in' AND email ~ '[^[:ascii:]]';
