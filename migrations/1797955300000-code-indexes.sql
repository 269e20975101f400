CREATE INDEX CONCURRENTLY IF NOT EXISTS one_time_codes_provider ON one_time_codes (purpose) WHERE data ? 'through';

-- An address is reserved for as long as a link can restore it.
CREATE INDEX CONCURRENTLY IF NOT EXISTS one_time_codes_reserved_email ON one_time_codes ((data #>> '{left,canonical}'))
  WHERE data #>> '{left,canonical}' IS NOT NULL;
