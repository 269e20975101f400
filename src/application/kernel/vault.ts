/** Each purpose has a key of its own. */
export type KeyPurpose =
  | 'signing-key'
  | 'refresh-token'
  | 'refresh-tag'
  | 'session-token'
  | 'session-watch'
  | 'browser-binding'
  | 'reauth-token'
  | 'dpop-nonce'
  | 'pseudonym'
  | 'mail'
  | 'webhook-secret'
  | 'totp'
  | 'oidc';

/** Encrypts and signs under keys that every instance shares and that survive a rotation of `APP_SECRET`. */
export abstract class Vault {
  abstract seal(purpose: KeyPurpose, secret: string): Buffer;
  abstract open(purpose: KeyPurpose, sealed: Uint8Array): string;
  /** A keyed hash, in base64url. */
  abstract mac(purpose: KeyPurpose, message: string): string;
}
