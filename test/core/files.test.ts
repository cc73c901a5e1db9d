import { readFileSync, renameSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { writeAtomic } from "../../src/core/files.js";
import { Place } from "../support/place.js";

vi.mock("node:fs", async (original) => {
  const fs = await original<typeof import("node:fs")>();
  return { ...fs, renameSync: vi.fn(fs.renameSync) };
});

test("on Windows alone, a file is replaced once its reader has let go", () => {
  const path = Place.scratch().write("state.json", "old");
  const { platform } = process;
  onTestFinished(() => void Object.defineProperty(process, "platform", { value: platform }));
  const writeWhileOpen = (system: string) => {
    Object.defineProperty(process, "platform", { value: system });
    vi.mocked(renameSync).mockImplementationOnce(() => {
      throw Object.assign(new Error("in use"), { code: "EPERM" });
    });
    writeAtomic(path, "new");
  };
  expect(() => writeWhileOpen("linux")).toThrow("in use");
  writeWhileOpen("win32");
  expect(readFileSync(path, "utf8")).toBe("new");
});
