// What the adapters build on. The rest of this folder is how it connects.
export * from './changes.js';
export * from './columns.js';
export * from './database.js';
export * from './executor.js';
export * from './pace.js';
export * from './paging.js';
export * from './sql.js';
export * from './walk.js';
