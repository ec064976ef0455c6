/** Gives each name back as it is the first time, and as `name#2`, `name#3` after that. */
export function distinctNames(): (name: string) => string {
  const uses = new Map<string, number>();
  return (name) => {
    let candidate = name;
    while (uses.has(candidate)) {
      const count = (uses.get(name) ?? 1) + 1;
      uses.set(name, count);
      candidate = `${name}#${count}`;
    }
    uses.set(candidate, 1);
    return candidate;
  };
}
