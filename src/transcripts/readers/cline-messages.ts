import { asText, isObject } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import type { Json, Turn } from "../reader.js";
import { call, objectOf, objectsOf, result, textOf, withoutTags } from "../turns.js";

// A task's messages as Cline, Roo Code and Kilo Code send them to the model.

/** Tools whose argument is simply what the model has to say. */
const SPEECH = new Map<unknown, [role: Turn["role"], ...keys: string[]]>([
  ["attempt_completion", ["assistant", "result"]],
  ["ask_followup_question", ["assistant", "question"]],
  ["plan_mode_respond", ["assistant", "response"]],
  ["plan_mode_response", ["assistant", "response"]],
  ["act_mode_respond", ["assistant", "response"]],
  ["summarize_task", ["summary", "context"]],
  ["condense", ["summary", "context", "message"]],
]);
const EDITING = `write_to_file replace_in_file apply_diff apply_patch insert_content append_to_file search_and_replace
  search_replace edit_file fast_edit_file delete_file new_rule generate_image`.split(/\s+/);
const OTHERS = `execute_command read_file search_files list_files list_code_definition_names codebase_search
  browser_action inspect_site use_mcp_tool access_mcp_resource load_mcp_documentation web_fetch web_search new_task
  switch_mode fetch_instructions update_todo_list run_slash_command report_bug use_skill use_subagents`.split(/\s+/);
const ELEMENT = new RegExp(`<(${[...SPEECH.keys(), ...EDITING, ...OTHERS, "thinking", "think"].join("|")})>`, "g");

const INJECTED =
  /^(?:\[(?:TASK RESUMPTION|ERROR|NOTE|Sliding window|read_file for |Response interrupted)|#+ (?:task_progress|TODO LIST)|Files attached by the user|Tool \[\w+\] was not executed|Skipping tool |This session is being continued|<(?:explicit_instructions|hook_context|file_content|folder_content|url_content|command name|environment_details))/i;
const WRAPPER = /<(task|user_message|feedback|answer)>/g;
/** A tool's output may hold such tags too, but not first or after these words. */
const WRAPPER_IN_RESULT =
  /(?:^|(?:[Tt]he user |task continuation:)[^\n<]{0,300}\n{1,2})<(user_message|feedback|answer)>/g;
/** The search for each one's end may cross the whole text. */
const MOST_FIELDS = 50;

export function blocksOf(content: unknown): Json[] {
  return typeof content === "string" ? [{ type: "text", text: content }] : objectsOf(content);
}

export function turnsOfMessage({ role, content, isSummary, isTruncationMarker }: Json): Turn[] {
  const blocks = blocksOf(content);
  if (isSummary === true) {
    const text = textOf(blocks.filter(({ type }) => type === "text"));
    return [{ role: "summary", text: withoutTags(text, "system-reminder", "environment_details") }];
  }
  if (isTruncationMarker === true) return [];
  if (role === "user") return heard(blocks);
  return (role === "assistant" ? blocks : []).flatMap((block) => {
    if (block.type === "tool_use") return [used(block.name, block.input)];
    return block.type === "text" ? spoken(textOf(block)) : [];
  });
}

/** A reply, in which calls may stand as XML. */
function spoken(reply: string): Turn[] {
  const text = reply.replace(/\[Response interrupted by [^\]]{1,200}\]/g, "");
  const turns: Turn[] = [];
  let from = 0;
  for (const { name, inner, start, end } of elementsOf(text, ELEMENT, "first")) {
    turns.push({ role: "assistant", text: text.slice(from, start).trim() });
    if (!name.startsWith("think")) {
      const fields = [...elementsOf(inner, /<(\w{1,40})>/g, "last")].map((field) => [field.name, field.inner]);
      turns.push(used(name, fields.length > 0 ? Object.fromEntries(fields) : inner));
    }
    from = end;
  }
  return [...turns, { role: "assistant", text: text.slice(from).trim() } as const].filter(
    (turn) => turn.text || turn.role === "call",
  );
}

function used(name: unknown, input: unknown): Turn {
  const { task_progress: _checklist, ...fields } = objectOf(input);
  const [role, ...keys] = SPEECH.get(name) ?? [];
  if (role) return { role, text: textOf(isObject(input) ? keys.map((key) => fields[key]) : input) };
  const turn = call(name, isObject(input) ? fields : input);
  if (!EDITING.includes(turn.tool ?? "")) return turn;
  const listed = [...elementsOf(asText(fields.args) ?? "", /<(file)>/g, "first")].map(
    ({ inner }) => /<path>([^<]{1,1000})<\/path>/.exec(inner)?.[1],
  );
  const paths = [
    fields.path,
    fields.absolutePath,
    fields.target_file,
    ...objectsOf(fields.files).map((one) => one.path),
  ];
  const edits = [...paths, ...listed].flatMap((path) => asText(path)?.trim() || []);
  return { ...turn, edits: [...new Set([...(turn.edits ?? []), ...edits])] };
}

/** Prompts, tools' results and the extension's own reminders all come in the user's name. */
function heard(blocks: readonly Json[]): Turn[] {
  const turns: Turn[] = [];
  let [answering, prompted]: [string | undefined, boolean] = [undefined, false];
  for (const block of blocks.filter(({ type }) => type === "text" || type === "tool_result")) {
    const isResult = block.type === "tool_result";
    const text = withoutTags(textOf(isResult ? block.content : block), "environment_details");
    const tool = /^\[([\w-]{1,100})[ \]]/.exec(text)?.[1];
    const header = tool ? text.indexOf("] Result:") : -1;
    if (isResult || header >= 0) {
      const body = header < 0 ? text : text.slice(header + "] Result:".length).trim();
      turns.push(...answered(body, tool));
      // The output may follow in a block of its own.
      answering = header >= 0 && !body ? tool : undefined;
    } else if (answering) {
      turns.push(...answered(text, answering));
      answering = undefined;
    } else {
      const isAttached = /^(?:Files attached|<file_content|\[read_file for )/.test(text);
      const prompt = isAttached ? undefined : elementsOf(text, WRAPPER, "last").next().value;
      if (prompt) turns.push({ role: "user", text: prompt.inner });
      else if (!prompted && !INJECTED.test(text)) turns.push({ role: "user", text });
      prompted ||= prompt !== undefined;
    }
  }
  return turns;
}

/** What the user says to a question, a plan or a request for approval arrives as that tool's result. */
function answered(body: string, tool: string | undefined): Turn[] {
  const elements = [...elementsOf(body, WRAPPER_IN_RESULT, "first")];
  const verdict = body.startsWith('{"status"') ? objectOf(parseJson(body.split("\n", 1)[0])) : {};
  const words = [
    ...elements.map(({ inner }) => inner),
    ...(asText(verdict.feedback) ? [textOf(verdict.feedback)] : []),
  ];
  const output = body.slice(0, elements[0]?.start).split("\n\nHere is the full, updated content", 1)[0] as string;
  const shown = asText(verdict.feedback) ? body.replace(/^.*/, textOf(verdict.status)) : withoutTags(output, "notice");
  return [...(SPEECH.has(tool) ? [] : [result(shown)]), ...words.map((text): Turn => ({ role: "user", text }))];
}

interface Element {
  name: string;
  inner: string;
  start: number;
  end: number;
}

/** The outermost elements that `opening` finds. Nothing in them is escaped, so one may hold its own end tag. */
function* elementsOf(text: string, opening: RegExp, closing: "first" | "last"): Generator<Element, undefined> {
  const unclosed = new Set<string>();
  let [end, searches] = [0, 0];
  for (const { 0: tag, 1: name = "", index: start } of text.matchAll(opening)) {
    if (start < end || unclosed.has(name)) continue;
    if (closing === "last" && ++searches > MOST_FIELDS) return;
    const isFreeText = closing === "last" && !/path|file|line/.test(name);
    const close = isFreeText ? text.lastIndexOf(`</${name}>`) : text.indexOf(`</${name}>`, start);
    if (close < start) {
      unclosed.add(name);
      continue;
    }
    end = close + name.length + 3;
    yield { name, inner: text.slice(start + tag.length, close).trim(), start, end };
  }
}
