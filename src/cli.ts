#!/usr/bin/env -S node --max-semi-space-size=16 --
// That size is the default of Node.js 20. Later versions take far more under load, and only a flag can stop them.
// Without the "--" above, Node.js takes --env-file for an option of its own.
import { StartupError } from './config/environment.js';
import { nodeProblem } from './config/node-version.js';
import { SessionwardError } from './domain/kernel/index.js';

try {
  // Before the libraries load, which on the wrong Node.js crash with no word of why.
  const problem = nodeProblem(process.versions.node, process.features.require_module);
  if (problem) throw new StartupError(problem);
  const runtime = await import('./main.js');
  const { createProgram } = await import('./presentation/cli/program.js');
  await createProgram(runtime).parseAsync();
} catch (error) {
  const explained = error instanceof StartupError || error instanceof SessionwardError;
  console.error(explained ? `sessionward: ${error.message}` : error);
  process.exitCode = 1;
}
