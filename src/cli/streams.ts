import { fstatSync, writeSync } from "node:fs";

/** As much of a stream as printing needs. */
export interface Sink {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(data: Buffer | string): unknown;
}

/** The standard streams. Node sets each up on first use, so they are reached only when needed. */
export interface Streams {
  readonly stdin: NodeJS.ReadStream;
  readonly stdout: NodeJS.WriteStream;
  readonly stderr: NodeJS.WriteStream;
  /** These write to stdout and stderr, if they can without setting them up. */
  readonly out: Sink;
  readonly err: Sink;
  /** They are not the process's own. */
  readonly inMemory?: true;
}

const inUse = new Map<1 | 2, NodeJS.WriteStream>();

/** A reader that leaves early, as `head` does, is no failure. Any other failed write is. */
function streamOf(fd: 1 | 2): NodeJS.WriteStream {
  const stream = fd === 1 ? process.stdout : process.stderr;
  if (!inUse.has(fd)) {
    inUse.set(fd, stream);
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code === "EPIPE" || error.code === "ECONNRESET" || process.exitCode === 1) return;
      process.exitCode = 1;
      if (fd === 1) streamOf(2).write(`gotta: cannot write the output: ${error.message} [output-failed]\n`);
    });
  }
  return stream;
}

/** For a pipe, Node's stream would load its networking code, at a twentieth of its own start-up. */
function sinkOf(fd: 1 | 2): Sink {
  if (inUse.has(fd) || mayBeTerminal(fd)) return streamOf(fd);
  return {
    write(data) {
      const bytes = typeof data === "string" ? Buffer.from(data) : data;
      let written = 0;
      try {
        while (written < bytes.length) written += writeSync(fd, bytes, written);
      } catch {
        // The stream can wait for a pipe that is full, and reports any other failure.
        streamOf(fd).write(bytes.subarray(written));
      }
    },
  };
}

function mayBeTerminal(fd: number): boolean {
  try {
    return fstatSync(fd).isCharacterDevice();
  } catch {
    return true;
  }
}

export const OWN_STREAMS: Streams = {
  get stdin() {
    return process.stdin;
  },
  get stdout() {
    return streamOf(1);
  },
  get stderr() {
    return streamOf(2);
  },
  get out() {
    return sinkOf(1);
  },
  get err() {
    return sinkOf(2);
  },
};

export function isAllWritten(): boolean {
  return [...inUse.values()].every((stream) => stream.writableLength === 0);
}
