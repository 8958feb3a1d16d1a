// Inside a `try`, a bundler takes the package when it is installed, and goes on without it when it is not.
module.exports = () => {
  try {
    return { encoding: require(/* turbopackOptional: true */ "gpt-tokenizer/encoding/o200k_base") };
  } catch (error) {
    return { error };
  }
};
