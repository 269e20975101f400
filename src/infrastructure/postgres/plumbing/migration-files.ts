import { readdir, readFile } from 'node:fs/promises';

const FOLDER = new URL('../../../../migrations/', import.meta.url);

export interface MigrationFile {
  /** As the table `migrations` records it. */
  name: string;
  /** Without the lines of comment. */
  text: string;
  /** Such a file only builds and drops indexes, which cannot be done concurrently in a transaction. */
  isConcurrent: boolean;
}

export async function readMigrations(): Promise<MigrationFile[]> {
  const files = (await readdir(FOLDER)).filter((file) => file.endsWith('.sql')).sort();
  return Promise.all(files.map(async (file) => parseMigration(file, await readFile(new URL(file, FOLDER), 'utf8'))));
}

export function parseMigration(file: string, content: string): MigrationFile {
  const text = content.replace(/^\s*--.*$/gm, '');
  return { name: file.replace(/^(\d+)-(.+)\.sql$/, '$2-$1'), text, isConcurrent: text.includes('CONCURRENTLY') };
}

/** For a concurrent file, where a semicolon does nothing but end a statement. */
export function statementsOf({ text }: MigrationFile): string[] {
  return text
    .split(';')
    .map((statement) => statement.trim())
    .filter(Boolean);
}
