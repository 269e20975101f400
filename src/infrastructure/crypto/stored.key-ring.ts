import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Clock, Vault } from '../../application/kernel/index.js';
import { generateKey } from '../../application/keys/generate-key.js';
import type { KeyRing } from '../../application/keys/ports/key-ring.js';
import { currentKey, isPublished, type SigningKey } from '../../domain/keys/signing-key.js';
import { PostgresSigningKeyRepository } from '../postgres/keys/signing-key.repository.js';
import { Database } from '../postgres/plumbing/index.js';
import { SharedQueries } from '../shared-queries.js';

interface OpenKey extends SigningKey {
  privateKey: KeyObject;
  publicKey: KeyObject;
}

@Injectable()
export class StoredKeyRing implements KeyRing, OnModuleInit {
  private keys = new Map<string, OpenKey>();
  private readsBegun = 0;
  private readApplied = 0;
  private readonly reloads = new SharedQueries<null, void>(() => this.load());

  constructor(
    private readonly db: Database,
    private readonly vault: Vault,
    private readonly clock: Clock,
  ) {}

  async onModuleInit(): Promise<void> {
    await this.db.transaction(async (db) => {
      const repository = new PostgresSigningKeyRepository(db);
      const now = this.clock.now();
      if (!currentKey(await repository.lockAll(), now)) await repository.save(generateKey(this.vault, now, now));
    });
    await this.load();
  }

  reload(): Promise<void> {
    return this.reloads.join(null);
  }

  signer(): OpenKey {
    const key = currentKey([...this.keys.values()], this.clock.now());
    if (!key) throw new Error('There is no signing key.');
    return key;
  }

  find(id: string): OpenKey | undefined {
    return this.keys.get(id);
  }

  all(): SigningKey[] {
    return [...this.keys.values()];
  }

  publicKeys(): JsonWebKey[] {
    const now = this.clock.now();
    return [...this.keys.values()]
      .filter((key) => isPublished(key, now))
      .map((key) => ({ ...key.publicKey.export({ format: 'jwk' }), kid: key.id, alg: 'ES256', use: 'sig' }));
  }

  private async load(): Promise<void> {
    const read = ++this.readsBegun;
    const stored = await new PostgresSigningKeyRepository(this.db).findAll();
    // An older read that finishes late must not bring back a withdrawn key.
    if (read < this.readApplied) return;
    this.readApplied = read;
    this.keys = new Map(stored.map((key) => [key.id, { ...(this.keys.get(key.id) ?? this.open(key)), ...key }]));
  }

  private open(key: SigningKey): OpenKey {
    const privateKey = createPrivateKey(this.vault.open('signing-key', key.sealedPrivateKey));
    return { ...key, privateKey, publicKey: createPublicKey(privateKey) };
  }
}
