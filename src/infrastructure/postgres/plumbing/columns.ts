import { Sql } from './sql.js';

/** The tables that frequent statements read whole. A statement with `*` is never prepared, so these spell it out. */
const NAMES = {
  users: `
    id source email name role tier password_hash password_changed_at created_at email_verified_at disabled
    status_changed_at ip_display alerts history alerted_at must_reset_password previous_password_hashes locked_until
    unlocked_at email_set_by_staff active_hours`,
  sessions: `
    id user_id device_id name user_agent device ip_address place auth_methods claims rotation_count created_at
    authenticated_at last_activity idle_timeout_ms host_deadline absolute_expires_at expires_at access_expires_at
    binding binding_key
    revoked_at revoked_by revoked_reason risk trusted_until located_at remember claims_version`,
  refresh_chains: 'session_id generation hash salt spendings answered_keys',
  refresh_tokens: 'hash session_id generation salt spent_at answered_keys',
};

export const USER_COLUMNS = columnsOf('users');
export const SESSION_COLUMNS = columnsOf('sessions');
export const REFRESH_CHAIN_COLUMNS = columnsOf('refresh_chains');
export const REFRESH_TOKEN_COLUMNS = columnsOf('refresh_tokens');

function columnsOf(table: keyof typeof NAMES): Sql {
  const names = NAMES[table].trim().split(/\s+/);
  return new Sql([names.map((name) => `${table}.${name}`).join(', ')]);
}
