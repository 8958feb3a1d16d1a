// webpack warns of a missing package even inside a `try`. This loader drops the `require` of one that is not installed.
module.exports = function optionalPeer(source) {
  const [call, request] = /require\([^"]*"([^"]+)"\s*\)/.exec(source);
  const done = this.async();
  this.resolve(this.context, request, (error) => {
    const failure = `(() => { throw new Error(${JSON.stringify(`Cannot find module '${request}'`)}); })()`;
    done(null, error ? source.replace(call, () => failure) : source);
  });
};
