// A process of its own, because s3rver needs --openssl-legacy-provider to page a listing.
const S3rver = require('s3rver');

const options = { address: '127.0.0.1', port: 0, silent: true, vhostBuckets: false, directory: process.argv[2] };
new S3rver({ ...options, configureBuckets: [{ name: 'files' }] }).run().then(({ port }) => process.send(port));
process.on('disconnect', () => process.exit());
