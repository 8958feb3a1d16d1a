import { type TextFile, templateSource } from "../load/documents.js";
import { LoadError, placeInText } from "../shared/errors.js";
import { namespaceOf, TEXT_EXTENSION } from "../shared/names.js";
import { kindOf } from "../shared/values.js";
import type { Lint } from "./lint-stages.js";
import { LITERAL } from "./marks.js";
import {
  findDottedModule,
  isDotted,
  parseModuleReference,
  placed,
  readExport,
  readNamedFile,
} from "./named-files.js";
import { placeOf, type RawTable, wrongType } from "./raw-table.js";
import { TemplateText } from "./tables.js";

/** Whether the value of a `template` key would be tried as a file's path or a module's export. */
export function mayNameFile(text: string): boolean {
  const line = text.trim();
  return (
    !line.includes("\n") && (TEXT_EXTENSION.test(line) || parseModuleReference(line)?.name !== undefined)
  );
}

/** Whether a `template` key with this text would be read as something else. */
export function needsEscape(text: string): boolean {
  return text.startsWith(LITERAL) || text === "@del" || mayNameFile(text) || isDotted(text.trim());
}

export function templateOfFile(file: TextFile, prompt: string): TemplateText | undefined {
  return file.template && new TemplateText(file.template, file.namespace ?? namespaceOf(prompt));
}

function exportedTemplate(written: RawTable, key: string, file: string, name: string): TemplateText {
  const module = readNamedFile(written, key, file, (files) => files.module(file));
  const text = readExport(written, key, module, name);
  if (typeof text !== "string") {
    throw new LoadError(`The export "${name}" of ${module.source} is ${kindOf(text)}, not a template.`, {
      at: placeOf(written, key),
      remedy: "Name an export that is a string.",
    });
  }
  const source = templateSource(text, (line, column) =>
    placeInText(`${module.source}:${name}`, text, line, column),
  );
  return new TemplateText(source, namespaceOf(written.placement.target));
}

/** Reads a `template` key: the text itself, a module's export, or a file, which may bring front matter. */
export function readTemplate(
  written: RawTable,
  key: string,
  lint: Lint,
): { template: TemplateText | undefined; file?: TextFile } {
  const { settings, placement } = written;
  const value = written.table[key];

  if (value instanceof TemplateText) return { template: value };
  if (typeof value !== "string")
    throw wrongType(written, key, "text or a path", 'template = "Hello {{ user }}."');

  const isLiteral = value.startsWith(LITERAL);
  if (!isLiteral && mayNameFile(value)) {
    const name = value.trim();
    const module = parseModuleReference(name);
    const exists = (): unknown => (module ? settings.files?.module(module.file) : settings.files?.text(name));
    // With a space in it and no such file, it is a sentence.
    if (!/\s/.test(name) || placed(written, key, exists)) {
      if (module?.name) return { template: exportedTemplate(written, key, module.file, module.name) };
      const file = readNamedFile(written, key, name, (files) => files.text(name));
      return { template: templateOfFile(file, placement.target), file };
    }
  }
  const dotted = placed(written, key, () => findDottedModule(settings, value.trim()));
  if (dotted) return { template: exportedTemplate(written, key, dotted.file, dotted.name ?? "default") };
  lint("key", written, key);
  const source = templateSource(isLiteral ? value.slice(LITERAL.length) : value, (line, column) =>
    settings.locate([...written.path, key], line, column),
  );
  return { template: new TemplateText(source, namespaceOf(placement.target)) };
}
