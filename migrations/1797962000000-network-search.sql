-- A search by network can test the country, and find the newest matches, without reading the table.
-- It replaces sessions_address, so a sign-in writes no more indexes than before, and it covers no new column that changes.
CREATE INDEX CONCURRENTLY IF NOT EXISTS sessions_network
  ON sessions (ip_address, (place ->> 'countryCode'), created_at) INCLUDE (id) WHERE ip_address IS NOT NULL;
DROP INDEX CONCURRENTLY IF EXISTS sessions_address;
