import fc from "fast-check";
import { expect, test } from "vitest";
import { settingsInCode } from "../../src/load/documents.js";
import { readMarks, writeMarks } from "../../src/resolve/marks.js";
import { liveCells, markedValue, merge, plainTable } from "../../src/resolve/merge.js";

const seeded = { seed: 20261221, numRuns: 500 };
const key = fc.constantFrom("a", "b", "c", "constructor", "toString");
const scalar = fc.oneof(fc.integer(), fc.boolean(), fc.constantFrom("x", "y", null));
const tablesOf = (leaf, extra = fc.constant({})) =>
  fc.letrec((tie) => ({
    table: fc
      .tuple(fc.dictionary(key, fc.oneof({ maxDepth: 3 }, leaf, tie("nested")), { noNullPrototype: true }))
      .map(([table]) => table),
    nested: fc.tuple(tie("table"), extra).map(([table, more]) => ({ ...more, ...table })),
  })).table;
const plain = tablesOf(fc.oneof(scalar, fc.array(scalar, { maxLength: 3 })));
const marked = tablesOf(
  fc.oneof(scalar, fc.constantFrom("@del", "@str @del", [1], ["@merge", 2], [3, "@merge"])),
  fc.constantFrom({}, {}, { "@replace": true }),
);

function contribution(table, index = 0) {
  const settings = settingsInCode("test", `layer ${index}`, table);
  const values = readMarks(table, [], { settings, lint: () => expect.unreachable(), isConfig: true });
  return { ...settings, section: "default", values };
}
const mergeAll = (tables) => merge(tables.map(contribution));
const configOf = (tables) => plainTable(liveCells(mergeAll(tables)));
const squashed = (tables) =>
  writeMarks(Object.fromEntries([...mergeAll(tables).values()].map((cell) => [cell.key, markedValue(cell)])));

const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** The rule in its plainest words: tables merge, and everything else replaces. */
function overlay(under, over) {
  if (!isTable(under) || !isTable(over)) return over;
  const entries = Object.entries(over).map(([name, value]) => [
    name,
    Object.hasOwn(under, name) ? overlay(under[name], value) : value,
  ]);
  return { ...under, ...Object.fromEntries(entries) };
}

test("tables merge deeply, and lists and scalars replace", () => {
  fc.assert(
    fc.property(fc.array(plain, { maxLength: 4 }), (tables) => {
      expect(JSON.stringify(configOf(tables))).toBe(JSON.stringify(tables.reduce(overlay, {})));
    }),
    seeded,
  );
});

test("a merge changes neither its contributions, the cells under it, nor a prototype", () => {
  const names = Object.getOwnPropertyNames(Object.prototype);
  fc.assert(
    fc.property(marked, marked, (under, over) => {
      const base = mergeAll([under]);
      const top = contribution(over);
      const state = () => JSON.stringify([plainTable(liveCells(base)), writeMarks(top.values), under, over]);
      const before = state();
      merge([top], base);
      expect(state()).toBe(before);
    }),
    seeded,
  );
  expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(names);
});

test("neighbouring layers can be merged ahead, marks and all", () => {
  fc.assert(
    fc.property(marked, marked, marked, (first, second, third) => {
      expect(configOf([first, squashed([second, third])])).toEqual(configOf([first, second, third]));
    }),
    seeded,
  );
});

test("each value's origin is the last layer that wrote it", () => {
  const at = (table, path) =>
    path.reduce(
      (value, name) => (isTable(value) && Object.hasOwn(value, name) ? value[name] : undefined),
      table,
    );
  fc.assert(
    fc.property(fc.array(plain, { minLength: 1, maxLength: 4 }), (tables) => {
      const check = (cells, path) => {
        for (const cell of cells.values()) {
          const here = [...path, cell.key];
          if (cell.children) check(cell.children, here);
          else
            expect(cell.from.source).toBe(
              `layer ${tables.findLastIndex((table) => at(table, here) !== undefined)}`,
            );
        }
      };
      check(mergeAll(tables), []);
    }),
    seeded,
  );
});
