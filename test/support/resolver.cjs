// Source files import each other by their compiled names, `./x.js`, where only `./x.ts` exists.
module.exports = (request, options) => {
  const own = request.startsWith('.') && request.endsWith('.js') && !options.basedir.includes('node_modules');
  try {
    return options.defaultResolver(own ? request.slice(0, -3) : request, options);
  } catch {
    return options.defaultResolver(request, options);
  }
};
