/**
 * The build gives libsql this in place of @neon-rs/load, which has Node write a whole diagnostic report to learn which
 * C library it has. That takes a quarter of Node's own start-up, and libsql corrects "musl" from a file in any case.
 */
export function currentTarget(): string {
  const { platform, arch } = process;
  const library =
    platform === "linux" ? (arch === "arm" ? "-gnueabihf" : "-musl") : platform === "win32" ? "-msvc" : "";
  return `${platform}-${arch}${library}`;
}
