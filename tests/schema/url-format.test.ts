import { format } from "@cfworker/json-schema";
import fc from "fast-check";
import { expect, test } from "vitest";
import { isUrl } from "../../src/runtime/schema/url-format.js";

test("a URL is what the checker's own pattern takes for one", () => {
  const piece = fc.constantFrom(
    ..."a|é|com|1|10|.|.|-|:|80|@|/|?| |\u3000|😀|.com|.1.1|172.16|192.168|127|8.8".split("|"),
  );
  const start = fc.constantFrom(
    "http://",
    "HTTPS://",
    "ftp://a.",
    "http://u:p@",
    "http://10",
    "http://8.8",
    "file://",
  );
  const texts = fc
    .sample(fc.tuple(start, fc.array(piece, { maxLength: 6 })), { seed: 7, numRuns: 50_000 })
    .map(([first, rest]) => first + rest.join(""));
  const accepted = texts.filter((text) => format.url?.(text));
  expect(accepted.length).toBeGreaterThan(500);
  expect(texts.filter(isUrl)).toEqual(accepted);
});
