import { reportFailure } from '../failure.js';
import { runEntry } from '../project/run-entry.js';

// The channel closes when `postern dev` dies, even of SIGKILL. It must not keep a finished application alive.
process.on('disconnect', () => process.kill(process.pid, 'SIGTERM'));
process.channel?.unref();
if (!process.connected) process.exit(1);

process.setSourceMapsEnabled(true);
runEntry(process.argv[2]!, process.argv.slice(3)).catch((error: unknown) => {
  reportFailure(error);
  process.exit();
});
