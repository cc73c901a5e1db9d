import { expect, test } from "vitest";
import { Place } from "../support/place.js";

test("why and blame show a line in its file's own encoding", async () => {
  const place = Place.repo();
  const lines = ["// Größe der Warteschlange für später", "int size;"];
  const text = `${lines.join("\r\n")}\r\n`;
  const files = {
    "legacy.c": Buffer.from(text, "latin1"),
    "marked.c": Buffer.from(`\ufeff${text}`),
    "wide.c": Buffer.from(`\ufeff${text}`, "utf16le"),
  };
  for (const [name, bytes] of Object.entries(files)) place.write(name, bytes);
  place.commit({});
  for (const name of Object.keys(files)) expect((await place.json("why", `${name}:1`)).lineText, name).toBe(lines[0]);
  expect((await place.json("blame", "wide.c", "--lines", "2-2")).lines).toMatchObject([{ text: lines[1] }]);
});
