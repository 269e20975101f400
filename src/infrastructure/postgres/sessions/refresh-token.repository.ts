import { RefreshChain, type RefreshChainState } from '../../../domain/sessions/refresh-chain.js';
import { RefreshToken, type RefreshTokenState } from '../../../domain/sessions/refresh-token.js';
import type { RefreshTokenRepository } from '../../../domain/sessions/refresh-token.repository.js';
import { assignments, Executor, REFRESH_CHAIN_COLUMNS, REFRESH_TOKEN_COLUMNS, sql, values } from '../plumbing/index.js';

export class PostgresRefreshTokenRepository implements RefreshTokenRepository {
  constructor(private readonly db: Executor) {}

  async findChain(sessionId: string): Promise<RefreshChain | null> {
    const row = await this.db.row<RefreshChainState>(
      sql`SELECT ${REFRESH_CHAIN_COLUMNS} FROM refresh_chains WHERE session_id = ${sessionId}`,
    );
    return row && new RefreshChain(row);
  }

  addChain(chain: RefreshChain): Promise<void> {
    return this.db.write(sql`INSERT INTO refresh_chains ${values(rowOf(chain))}`);
  }

  saveChain(chain: RefreshChain): Promise<void> {
    const { sessionId, ...row } = rowOf(chain);
    return this.db.write(sql`UPDATE refresh_chains SET ${assignments(row)} WHERE session_id = ${sessionId}`);
  }

  async findWithSuccessors(hash: Uint8Array): Promise<RefreshToken[]> {
    const rows = await this.db.rows<RefreshTokenState>(sql`
      SELECT ${REFRESH_TOKEN_COLUMNS} FROM refresh_tokens presented
      JOIN refresh_tokens
        ON refresh_tokens.session_id = presented.session_id AND refresh_tokens.generation >= presented.generation
      WHERE presented.hash = ${hash} ORDER BY refresh_tokens.generation`);
    return rows.map((row) => new RefreshToken(row));
  }

  async save(...tokens: RefreshToken[]): Promise<void> {
    await this.db.write(sql`
      INSERT INTO refresh_tokens ${values(...tokens.map((token) => token.state))}
      ON CONFLICT (hash) DO UPDATE SET spent_at = excluded.spent_at, answered_keys = excluded.answered_keys`);
  }

  async areChainsAllowed(): Promise<boolean> {
    return (await this.db.run(sql`SELECT FROM unfinished_upgrade`)) === 0;
  }

  async allowChains(): Promise<boolean> {
    return (await this.db.run(sql`DELETE FROM unfinished_upgrade`)) > 0;
  }
}

/** A list would otherwise travel as an array of PostgreSQL's. */
function rowOf({ state }: RefreshChain): Omit<RefreshChainState, 'spendings'> & { spendings: string } {
  return { ...state, spendings: JSON.stringify(state.spendings) };
}
