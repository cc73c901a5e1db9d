/** A line without its emphasis and escapes, and unless `links`, with only the words of its links. */
export function plain(line: string, links = false): string {
  return (links ? line : line.replace(/(?<!\\)\[([^[\]]*)\]\([^()]*\)/g, "$1"))
    .replace(/(?<!\\)\*\*|&#8203;/g, "")
    .replace(/(?<![\w\\`])([*_])([^\s*_][^*_]*)\1(?!\w)/g, "$2")
    .replace(/\\([!-/:-@[-`{-~])/g, "$1")
    .replace(/\s+/g, " ")
    .trim();
}
