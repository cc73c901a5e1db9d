import type { Command } from "commander";
import ts from "typescript";
import { type CommandTree, defaultOf, everyCommand } from "../../scripts/lib/command-tree.js";
import { pathOf } from "../../src/plugins/kit/examples.js";

// What a caller must give is part of a fact's type, so that a new demand is a change and not an addition.

export function commandFacts({ program, formats }: CommandTree): string[] {
  return everyCommand(program).flatMap((command) => {
    const path = pathOf(command);
    const usual = defaultOf(command);
    const needed = [
      ...command.registeredArguments.flatMap(({ required }, index) => (required ? `#${index + 1}` : [])),
      ...command.options.flatMap(({ mandatory, long }) => (mandatory ? `${long}` : [])),
    ];
    return [
      `${path}: needs ${needed.join(" ") || "nothing"}`,
      ...command.aliases().map((alias) => `${path} alias ${alias}`),
      ...(usual ? [`${path} (default): ${usual.name()}`] : []),
      ...(formats.get(command) ?? []).map((format) => `${path} --output=${format}`),
      ...command.registeredArguments.flatMap(({ variadic, argChoices = [] }, index) => [
        `${path} #${index + 1}: ${variadic ? "words" : "word"}`,
        ...argChoices.map((value) => `${path} #${index + 1}=${value}`),
      ]),
      ...flagFacts(command).map((fact) => `${path} ${fact}`),
    ];
  });
}

/** gotta passes these only to a process of its own, so they are no promise. */
const PRIVATE_FLAGS = ["--supervisor", "--lagging"];

function flagFacts(command: Command): string[] {
  const options = command.options.filter(({ long = "" }) => !PRIVATE_FLAGS.includes(long));
  return options.flatMap(({ short, long, required, optional, variadic, argChoices }) => {
    const value = `${optional ? "optional " : ""}${argChoices ? "choice" : "value"}${variadic ? "s" : ""}`;
    return [
      ...[short, long].flatMap((name) => (name ? `${name}: ${required || optional ? value : "switch"}` : [])),
      ...(argChoices ?? []).map((choice) => `${long}=${choice}`),
    ];
  });
}

export interface Schema {
  type?: string | string[];
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  enum?: unknown[];
  anyOf?: Schema[];
  description?: string;
}

export function schemaFacts(path: string, schema: Schema): string[] {
  const {
    type = "any",
    properties = {},
    required = [],
    items,
    enum: values,
    anyOf = [],
    description,
    ...rest
  } = schema;
  const limits = Object.entries(rest).filter(([key]) => key !== "$schema");
  const parts = [
    values ? "choice" : String(type),
    ...required.toSorted().map((name) => `needs ${name}`),
    ...limits.map(([key, value]) => `${key} ${JSON.stringify(value)}`).sort(),
  ];
  return [
    `${path}: ${parts.join(", ")}`,
    ...(values ?? []).map((value) => `${path}=${value}`),
    ...Object.entries(properties).flatMap(([name, inner]) => schemaFacts(`${path}.${name}`, inner)),
    ...(items ? schemaFacts(`${path}[]`, items) : []),
    ...anyOf.flatMap((inner, index) => schemaFacts(`${path}|${index}`, inner)),
  ];
}

/** The exported names of a declaration file, and every declaration in it, member by member. */
export function declarationFacts(text: string): string[] {
  const file = ts.createSourceFile("index.d.cts", text, ts.ScriptTarget.Latest, true);
  const printer = ts.createPrinter({ removeComments: true });
  const print = (node: ts.Node): string => printer.printNode(ts.EmitHint.Unspecified, node, file).replace(/\s+/g, " ");
  return file.statements.flatMap((node) => {
    if (ts.isExportDeclaration(node) && node.exportClause && ts.isNamedExports(node.exportClause))
      return node.exportClause.elements.map(({ name }) => `export ${name.text}`);
    if (!ts.isInterfaceDeclaration(node) && !ts.isClassDeclaration(node)) return [print(node)];
    const name = node.name?.text;
    return [
      ...(node.heritageClauses ?? []).flatMap(({ types }) => types.map((type) => `${name} extends ${print(type)}`)),
      ...[...node.members].map((member) => `${name}.${print(member)}`),
    ];
  });
}
