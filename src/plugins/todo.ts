import type { Command } from "commander";
import { groupBy, plural } from "../core/collections.js";
import { usageError } from "../core/errors.js";
import { firstPage } from "../core/paging.js";
import { filterBy } from "../core/patterns.js";
import { type ListItem, parseList } from "../session/markdown-list.js";
import { addTodos, changeTodos, listTodos, type Todo, type TodoStatus } from "../session/todos.js";
import { otherSessions } from "./kit/elsewhere.js";
import {
  choice,
  type PagingOptions,
  pagingOf,
  refuseOperands,
  withExamples,
  withPaging,
  withText,
} from "./kit/options.js";
import { type Context, definePlugin, type TextOptions } from "./kit/plugin.js";
import { bold, dim, indent, oneLine, shortId } from "./kit/style.js";

const LIMIT = 200;
const BOXES: Record<TodoStatus, string> = { open: "[ ]", done: "[x]", dropped: "[-]" };
const VERBS = [
  ["check", "done", "Mark todos as done"],
  ["uncheck", "open", "Open todos again"],
  ["drop", "dropped", "Take todos off the list; --status dropped still shows them"],
] as const;

interface ShowOptions extends PagingOptions {
  status?: TodoStatus | "all";
  filter?: string;
}

export default definePlugin({
  register(command, context) {
    withExamples(
      command,
      "gotta todo append check the retry budget",
      "gotta todo check retry budget",
      "gotta todo extend --from-file plan.md",
      "gotta todo show --status open",
      "gotta todo edit 619f5abe check the timeout too",
      "gotta todo uncheck retry budget",
      "gotta todo drop 619f5abe",
    );
    withPaging(command.command("show", { isDefault: true }), LIMIT)
      .description("Show the todos of every actor, or of --actor")
      .addOption(choice("--status <status>", "only these; all is open and done", ["all", "open", "done", "dropped"]))
      .option("--filter <pattern>", "only todos that match this regular expression, in any case")
      .allowExcessArguments()
      .action((options: ShowOptions, { args }: Command) => {
        refuseOperands(command, args, "To add a todo: gotta todo append <text>. To finish one: gotta todo check <id>");
        return show(context, options);
      });

    withText(command.command("append [text...]"))
      .description("Add one todo")
      .option("--section <name>", "put it under this heading")
      .action(async (words: string[], options: TextOptions & { section?: string }) =>
        add(context, [{ text: await context.text(words, options), checked: false, section: options.section }]),
      );

    withText(command.command("extend [text...]"))
      .description("Add a todo for each item of a Markdown list; headings become sections")
      .action(async (words: string[], options: TextOptions) =>
        add(context, parseList(await context.text(words, options))),
      );

    for (const [name, status, description] of VERBS) {
      command
        .command(`${name} <todo...>`)
        .description(`${description}, by ids or by the words of one`)
        .action(async (names: string[]) =>
          report(context, await changeTodos(await context.session(), names, { status })),
        );
    }

    withText(command.command("edit <id> [text...]"))
      .description("Replace a todo's text")
      .action(async (id: string, words: string[], options: TextOptions) => {
        const text = await context.text(words, options);
        await report(context, await changeTodos(await context.session(), [id], { text }));
      });
  },
});

async function add(context: Context, items: ListItem[]): Promise<void> {
  if (items.length === 0) throw usageError("that text holds no list items");
  await report(context, await addTodos(await context.session(), items));
}

async function report(context: Context, items: Todo[]): Promise<void> {
  const data = { session: (await context.session()).id, items };
  context.print(data, () => items.map(renderTodo).join("\n"), { more: () => "gotta todo" });
}

async function show(context: Context, options: ShowOptions): Promise<void> {
  const session = await context.session();
  const todos = await listTodos(session);
  const { status = "all" } = options;
  const wanted = todos.filter((todo) => (status === "all" ? todo.status !== "dropped" : todo.status === status));
  const several =
    new Set(todos.map((todo) => todo.actor)).size > 1 || !todos.every((todo) => todo.actor === session.who.actor);
  const heading = (todo: Todo): string =>
    [several ? todo.actor : "", oneLine(todo.section ?? "")].filter(Boolean).join(": ");
  const ordered = [
    ...groupBy(
      filterBy(wanted, options.filter, (todo) => todo.text),
      heading,
    ),
  ]
    .sort(([a], [b]) => Number(b === "") - Number(a === ""))
    .flatMap(([, group]) => group);

  const elsewhere = todos.length === 0 ? await otherSessions(session) : "";
  context.printPage({ session: session.id, ...firstPage(ordered, pagingOf(options, LIMIT)) }, ({ items, total }) => {
    if (todos.length === 0)
      return `No todos in session ${session.id} yet. Add one: gotta todo append <text>${elsewhere}`;
    if (total === 0)
      return `None of the ${plural(todos.length, "todo")} ${status === "all" || options.filter ? "matches" : `is ${status}`}.`;
    return [...groupBy(items, heading)]
      .map(([title, group]) => [...(title ? [bold(title)] : []), ...group.map(renderTodo)].join("\n"))
      .join("\n\n");
  });
}

function renderTodo({ id, status, text }: Todo): string {
  return `${BOXES[status]} ${dim(shortId(id))}  ${indent(text, " ".repeat(14)).trimStart()}`;
}
