const MAX_COMPARED_LENGTH = 256;

/** The candidate that `name` is most likely a slip for: it differs in case, in underscores or by a letter or two. */
export function likelyMeant(name: string, candidates: readonly string[]): string | undefined {
  if (name.length > MAX_COMPARED_LENGTH) return undefined;
  const written = plain(name);
  let best: string | undefined;
  let bestDistance = written.length > 7 ? 3 : 2;
  for (const candidate of candidates) {
    const meant = plain(candidate);
    if (Math.abs(meant.length - written.length) >= bestDistance) continue;
    const distance = editDistance(written, meant);
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

function plain(name: string): string {
  return name.toLowerCase().replaceAll('_', '');
}

/** Counts insertions, deletions, changes and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      const changed = previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      current[j] = Math.min(changed, previous[j]! + 1, current[j - 1]! + 1, isSwap ? older[j - 2]! + 1 : changed);
    }
    [older, previous] = [previous, current];
  }
  return previous[b.length]!;
}
