import { Command } from 'commander';
import { ApplyRetention } from '../../application/privacy/commands/apply-retention.js';
import { StoreTimeouts } from '../../application/sessions/commands/store-timeouts.js';
import { FinishUpgrade } from '../../application/sessions/commands/finish-upgrade.js';
import { VERSION } from '../../config/version.js';
import { addDatabaseCommands } from './database.js';
import { addDemoCommand } from './demo/command.js';
import { addDoctorCommand } from './doctor.js';
import { addGeoipCommands } from './geoip.js';
import { addImportCommand } from './import/command.js';
import { addKeyCommands } from './keys.js';
import { runTask, type Runtime, settingsFor } from './runtime.js';
import { serve, welcome } from './serve.js';
import { addUserCommands } from './users.js';

export function createProgram(runtime: Runtime): Command {
  const program = new Command('sessionward')
    .description('A self-hosted session service. Settings come from the environment.')
    .version(VERSION)
    .option('--env-file <path>', 'also read settings from this file; the environment wins')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError();

  program
    .command('serve')
    .description('apply pending migrations and run the service')
    .action(async () => {
      const settings = settingsFor(program);
      await serve(
        (stopping) => runtime.startServer(settings, { stopping }),
        () => welcome(settings),
      );
    });

  program
    .command('migrate')
    .description('apply pending migrations and exit')
    .action(() =>
      runTask(runtime, program, ({ appliedMigrations }) => {
        for (const name of appliedMigrations) console.log(`Applied ${name}`);
        console.log('The database is up to date.');
      }),
    );

  program
    .command('finish-upgrade')
    .description('once no instance of the first release is left: issue refresh tokens that it cannot read')
    .action(() =>
      runTask(runtime, program, async ({ commands, origin }) => {
        const isNews = await commands.execute(new FinishUpgrade(origin));
        console.log(
          isNews ? 'The upgrade is finished. No instance needs a restart.' : 'There is no upgrade to finish.',
        );
      }),
    );

  program
    .command('cleanup')
    .description('apply the retention periods now, as happens daily at 02:00 UTC')
    .action(() =>
      runTask(runtime, program, async ({ commands }) => {
        console.log(`sessions timed out: ${await commands.execute(new StoreTimeouts())}`);
        const counts = await commands.execute(new ApplyRetention());
        for (const [what, count] of Object.entries(counts)) console.log(`${what}: ${count}`);
      }),
    );

  addDoctorCommand(program, runtime);
  addDemoCommand(program, runtime);
  addUserCommands(program, runtime);
  addImportCommand(program, runtime);
  addKeyCommands(program, runtime);
  addGeoipCommands(program, runtime);
  addDatabaseCommands(program, runtime);
  return program;
}
