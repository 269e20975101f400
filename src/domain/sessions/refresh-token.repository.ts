import type { RefreshChain } from './refresh-chain.js';
import type { RefreshToken } from './refresh-token.js';

/** Callers hold the user's lock. */
export abstract class RefreshTokenRepository {
  abstract findChain(sessionId: string): Promise<RefreshChain | null>;
  abstract addChain(chain: RefreshChain): Promise<void>;
  abstract saveChain(chain: RefreshChain): Promise<void>;

  /** The token with this hash, then each one of its format that followed it. Empty for an unknown hash. */
  abstract findWithSuccessors(hash: Uint8Array): Promise<RefreshToken[]>;
  abstract save(...tokens: RefreshToken[]): Promise<void>;

  /** False while instances of the first release, which know nothing of chains, may be running. */
  abstract areChainsAllowed(): Promise<boolean>;
  /** False if they were allowed already. */
  abstract allowChains(): Promise<boolean>;
}
