import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CsvProvider, toMarkdownTable } from "../../src/code/index.js";
import { errorOf, folderWith, writeFiles } from "../support/project.js";
import { promptWith } from "./prompts.js";

const csvOf = (content, options) =>
  new CsvProvider(join(folderWith({ "a.csv": content }), "a.csv"), { onWarning() {}, ...options });
const cellsOf = (content, options) => {
  const { columns, rows } = csvOf(content, options).run();
  return [columns, ...rows.map((row) => columns.map((name) => row[name]))];
};

const TABBED = 'name\tprice\r\n"Café ""A""\r\nB"\t1,5\r\nTea\t2\r\n';

test.each(
  Object.entries({
    "UTF-8 with LF and no last line end": 'name,price\n"Café ""A""\nB","1,5"\nTea,2',
    "UTF-8 with a BOM, and LF inside CRLF": '\uFEFF"name",price\r\n"Café ""A""\nB","1,5"\r\nTea,2\r\n',
    "semicolons in Windows-1252": { text: TABBED.replaceAll("\t", ";"), encoding: "latin1" },
    "tabs in UTF-16LE": { text: `\uFEFF${TABBED}`, encoding: "utf16le" },
    "UTF-16BE": Buffer.from(`\uFEFF${TABBED}`, "utf16le").swap16(),
    "CR line ends": TABBED.replaceAll("\r\n", "\r"),
    pipes: TABBED.replaceAll("\t", "|"),
    "a sep= line": `sep=^\r\n${TABBED.replaceAll("\t", "^")}`,
    "empty rows and padded columns":
      '\n;;;\n name ;price;;\n"Café ""A""\nB";1,5;;\n;;;\n\n  \nTea;2;;\n;;;\n',
  }),
)("%s", (_name, content) => {
  expect(cellsOf(content)).toEqual([
    ["name", "price"],
    ['Café "A"\nB', "1,5"],
    ["Tea", "2"],
  ]);
});

test.each([
  [
    "Price, EUR;Cost, EUR\n1,5;2,5",
    [
      ["Price, EUR", "Cost, EUR"],
      ["1,5", "2,5"],
    ],
  ],
  [
    "a;b,c\n1,2\n3,4",
    [
      ["a;b", "c"],
      ["1", "2"],
      ["3", "4"],
    ],
  ],
  ["price\n1,5\n2;3", [["price"], ["1,5"], ["2;3"]]],
  [
    'size,n\n5" pipe,007\nshort',
    [
      ["size", "n"],
      ['5" pipe', "007"],
      ["short", ""],
    ],
  ],
  [
    "a,a,,a_2,__proto__\n1,2,3,4,5",
    [
      ["a", "a_3", "column_3", "a_2", "__proto__"],
      ["1", "2", "3", "4", "5"],
    ],
  ],
  ["a,b", [["a", "b"]]],
  ["", [[]]],
])("%j", (content, cells) => expect(cellsOf(content)).toEqual(cells));

test("what a writer quotes comes back, with any delimiter", () => {
  const root = folderWith();
  const cell = fc
    .array(fc.constantFrom(",", ";", "\t", "|", '"', "\n", "é", " "))
    .map((x) => `${x.join("")}x`);
  fc.assert(
    fc.property(fc.constantFrom(",", ";", "\t"), fc.array(fc.tuple(cell, cell)), (delimiter, rows) => {
      const quoted = (text) =>
        /["\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
      writeFiles(root, {
        "a.csv": [["a", "b"], ...rows].map((row) => row.map(quoted).join(delimiter)).join("\r\n"),
      });
      expect(new CsvProvider(join(root, "a.csv")).run().rows).toEqual(rows.map(([a, b]) => ({ a, b })));
    }),
    { seed: 7 },
  );
});

test("a file with no header takes its names from the option", () => {
  expect(cellsOf("1,5;2\n3;4", { header: ["a", "b"] })).toEqual([
    ["a", "b"],
    ["1,5", "2"],
    ["3", "4"],
  ]);
  expect(cellsOf("a:b\n1:2", { delimiter: ":" })).toEqual([
    ["a", "b"],
    ["1", "2"],
  ]);
});

test("a limit says what it cut, in a template, a table and JSON", () => {
  const rows = csvOf("n\n1\n\n2\n3", { limit: 2 });
  const template =
    "{{ rows }} {% for row in rows %}{{ row.n }}{% endfor %} {{ rows.omitted }} {{ rows | tojson }}";
  expect(new (promptWith({ template }))().render({ rows }).text).toBe(
    '| n |\n| --- |\n| 1 |\n| 2 |\n\n(Showing the first 2 of 3 rows; 1 left out.) 12 1 {"rows":[{"n":"1"},{"n":"2"}],"omitted":1}',
  );
  expect(toMarkdownTable(rows.run(), { limit: 1 })).toContain("first 1 of 3 rows; 2 left out");
  expect(`${csvOf("n\n1", { limit: 1 })}`).toBe("| n |\n| --- |\n| 1 |");
});

test.each([
  ['a,b\n"x\ny",1\n\n1,2,3\n', 5, "3 cells, but there are 2 columns"],
  ['sep=,\na,b\n1,2\n"x,2\n3,4\n', 4, "never closed"],
  ['"a,b\n1,2', 1, "never closed"],
])("%j is refused at its line", (content, line, problem) => {
  expect(errorOf(() => cellsOf(content))).toMatchObject({
    code: "ERR_PROMPT_LOAD",
    line,
    message: expect.stringContaining(problem),
  });
});

test.each([
  "Sales report\nregion,amount\nNorth,12",
  "Sales report,\n,\nregion,amount\nNorth,12",
  "Sales report\nExported in May\n\nregion;amount\nNorth;12",
  '"Sales, all\nregions"\nregion,amount\nNorth,12',
  "Exported:,May,,\nregion,amount,note,by\nNorth,12,a,b",
  "Sales, May\nregion\tamount\nNorth\t12",
  "# by region, in EUR, net\n# draft\nregion,amount\nNorth,12",
  "```csv\nregion,amount\nNorth,12\n```\n",
  "sep=;\nSales report\nregion;amount\nNorth;12",
])("the title of %j is skipped", (content) => {
  expect(csvOf(content).run().rows).toMatchObject([{ region: "North", amount: "12" }]);
});

test("a line that is set off from the table may be a title, though it is as wide", () => {
  expect(() => cellsOf("Exported:,2024-01-01\n\nregion,amount\nNorth,12")).toThrow("header on line 3");
  expect(csvOf("region,amount\n\nNorth,12\nSouth,3").run().rows).toHaveLength(2);
});

test.each([
  "Staff\nname,city\nAnn,Rome",
  "Staff,\nname,city\nAnn,Rome",
  "Sales, May\nregion,amount\nNorth,12",
  "Sales\nregion, amount\nNorth, 12",
  "# Sales,May\nregion,amount\nNorth,12",
  "# Staff list\nname\nAnn",
])("%j may have a title, and says so", (content) => {
  expect(errorOf(() => cellsOf(content))).toMatchObject({
    code: "ERR_PROMPT_LOAD",
    line: 1,
    message: expect.stringContaining("a title or comment above the header on line 2"),
  });
});

test.each([
  ["name\nAnn\nBob", ["name"]],
  ["name\nSmith, John\nDoe, Jane", ["name"]],
  ['name\n"Smith,John"\n"Doe,Jane"', ["name"]],
  ["price\n1,5\n2,5", ["price"]],
  ["note\nred,green\nblue\nblack", ["note"]],
  ["#\n1\n2", ["#"]],
  ["#,name\n1,Ann", ["#", "name"]],
  ["# of items,name\n3,Ann", ["# of items", "name"]],
  ["name, age\nAnn,3\nBob,4", ["name", "age"]],
  ["name, city\nAnn, Rome", ["name", "city"]],
  [",name\n0,Ann", ["column_1", "name"]],
  ["name,tags\nAnn,a;b\nBob,c;1", ["name", "tags"]],
])("%j has no title", (content, columns) => {
  const rows = csvOf(content).run();
  expect([rows.columns, rows.length]).toEqual([columns, content.split("\n").length - 1]);
});

test("a long file keeps its cells and line numbers, wherever its line breaks fall", () => {
  const cells = Array.from({ length: 3000 }, (_, n) => `${n}\n\n${"x\n".repeat(n === 7 ? 40_000 : 3)}`);
  const content = `n,text\n${cells.map((cell, n) => `${n},"${cell}"\n`).join("")}`;
  expect(
    csvOf(content)
      .run()
      .rows.map(({ text }) => text),
  ).toEqual(cells);
  expect(errorOf(() => cellsOf(`${content}1,2,3`, { limit: 1 })).line).toBe(content.split("\n").length);
});
