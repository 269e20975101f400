#!/usr/bin/env bash
# Copies every row of one Sessionward database into another, which `sessionward migrate` has just set up.
# It needs only psql, which, unlike pg_dump, may be older than the servers. See ../operations.md.
set -euo pipefail
from=${1:?usage: move-database.sh FROM_URL TO_URL}
to=${2:?usage: move-database.sh FROM_URL TO_URL}

export PGCLIENTENCODING=UTF8
ask() { psql --no-psqlrc --quiet --no-align --tuples-only --set ON_ERROR_STOP=1 --dbname "$@"; }
refuse() { echo "$1" >&2 && exit 1; }

migrations='SELECT name FROM migrations ORDER BY name'
source_migrations=$(ask "$from" -c "$migrations")
[[ $source_migrations == "$(ask "$to" -c "$migrations")" ]] || refuse 'Run "sessionward migrate" on both databases first.'
[[ $(ask "$to" -c 'SELECT count(*) FROM users') == 0 ]] || refuse 'The target has users. Give an unused database.'

# In order of creation, so that a table comes after those that it refers to.
tables=$(ask "$from" -c "SELECT oid::regclass FROM pg_class
  WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace AND relname <> 'migrations' ORDER BY oid")

# One transaction: if anything fails, the COMMIT is never sent.
{
  echo 'BEGIN;'
  # Triggers would refuse to empty the audit trail, and would add rows that the copy brings too.
  printf 'ALTER TABLE %s DISABLE TRIGGER USER;\n' $tables
  echo "TRUNCATE ${tables//$'\n'/, };"
  for table in $tables; do
    echo "COPY $table FROM STDIN;"
    ask "$from" -c "COPY $table TO STDOUT"
    echo '\.'
  done
  ask "$from" -c "SELECT format('SELECT setval(%L, %s);', sequencename, last_value) FROM pg_sequences
    WHERE last_value IS NOT NULL AND sequencename NOT LIKE 'migrations%'"
  # The old server's transaction ids mean nothing on the new one.
  echo 'UPDATE revocations SET transaction_id = DEFAULT; UPDATE claim_changes SET transaction_id = DEFAULT;'
  printf 'ALTER TABLE %s ENABLE TRIGGER USER;\n' $tables
  echo 'COMMIT;'
} | ask "$to" >/dev/null

echo "Copied $(ask "$to" -c 'SELECT count(*) FROM users') users and all that belongs to them."
