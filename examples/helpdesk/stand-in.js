// This is no model. It made the replies that ship with this example, so that its cases run without a key:
//   npx promptconf test --record --complete stand-in.js
// To record real ones, delete prompts/support/*.replies and use --provider.
export function complete({ name, variables: { question, articles, reply } }) {
  if (name === "support.triage") return /charged/.test(question) ? "billing" : "repairs";
  if (name === "support.reply") return `We are sorry.\n${articles[0].text}`;
  return articles.some(({ text }) => reply.includes(text))
    ? "PASS: it quotes an article."
    : "FAIL: it quotes none.";
}
