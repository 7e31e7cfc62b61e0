import { sqlError } from '../../../core/errors.js';
import { isJson, MAX_JSON_DEPTH } from '../../../core/json-scanner.js';
import { unsupported } from '../unsupported.js';

/** A scalar is its own text, so that numbers keep their digits and strings their escapes. Keys are quoted too. */
export type JsonNode = string | JsonNode[] | { readonly members: [key: string, value: JsonNode][] };

/** A key, a position, or undefined for `*`. */
export type JsonPath = readonly ({ readonly key: string | undefined } | { readonly index: number | undefined })[];

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[^\s,:[\]{}]+/g;

/** Undefined if the text is not JSON, or is deeper than MariaDB reads. */
export function parseJson(text: string): JsonNode | undefined {
  if (!isJson(text)) return undefined;
  const open: JsonNode[][] = [[]];
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === '[' || token === '{') {
      if (open.push([]) > MAX_JSON_DEPTH + 1) return undefined;
      continue;
    }
    const items = token === ']' || token === '}' ? open.pop()! : [];
    const members = (): [string, JsonNode][] =>
      items.flatMap((key, i) => (i % 2 === 0 ? [[String(key), items[i + 1]!] satisfies [string, JsonNode]] : []));
    open.at(-1)!.push(token === '}' ? { members: members() } : token === ']' ? items : token);
  }
  return open[0]![0];
}

export function printJson(node: JsonNode): string {
  if (typeof node === 'string') return node;
  if (Array.isArray(node)) return `[${node.map(printJson).join(', ')}]`;
  return `{${node.members.map(([key, value]) => `${key}: ${printJson(value)}`).join(', ')}}`;
}

export function childrenOf(node: JsonNode): JsonNode[] {
  if (typeof node === 'string') return [];
  return Array.isArray(node) ? node : node.members.map(([, value]) => value);
}

export function membersOf(node: JsonNode | undefined): [string, JsonNode][] | undefined {
  return typeof node === 'object' && !Array.isArray(node) ? node.members : undefined;
}

export function parsePath(text: string): JsonPath {
  if (/\*\*|\[\s*(-|last|\d+\s+to)/.test(text))
    throw unsupported('**, last, ranges and negative positions in a JSON path');
  const parts = [
    ...text
      .trim()
      .slice(1)
      .matchAll(/\.("(?:[^"\\]|\\.)*"|[^.["]+)|\[\s*(\d+|\*)\s*\]|./gs),
  ];
  if (!text.trim().startsWith('$') || parts.some(([, key, index]) => key === undefined && index === undefined)) {
    throw sqlError('invalidJsonPath', `Syntax error in the JSON path '${text.slice(0, 128)}'`);
  }
  return parts.map(([, key, index]) => {
    if (key === undefined) return { index: index === '*' ? undefined : Number(index) };
    return { key: key === '*' ? undefined : key.startsWith('"') ? key : `"${key}"` };
  });
}

export function hasWildcard(path: JsonPath): boolean {
  return path.some((step) => ('key' in step ? step.key : step.index) === undefined);
}

export function findAll(root: JsonNode, path: JsonPath): JsonNode[] {
  return path.reduce<JsonNode[]>(
    (nodes, step) =>
      nodes.flatMap((node) => {
        if ('key' in step) {
          const found = (membersOf(node) ?? [])
            .filter(([key]) => step.key === undefined || key === step.key)
            .map(([, value]) => value);
          return step.key === undefined ? found : found.slice(0, 1);
        }
        if (step.index === undefined) return Array.isArray(node) ? node : [];
        return (Array.isArray(node) ? node : [node]).slice(step.index, step.index + 1);
      }),
    [root],
  );
}

/** The document with the node at the path replaced. `change` gets and may return undefined, for a node that is not there. */
export function changed(
  node: JsonNode | undefined,
  path: JsonPath,
  change: (old: JsonNode | undefined) => JsonNode | undefined,
): JsonNode | undefined {
  const [step, ...rest] = path;
  if (!step) return change(node);
  if (node === undefined) return undefined;
  if ('key' in step) {
    const members = membersOf(node);
    if (!members) return node;
    const at = members.findIndex(([key]) => key === step.key);
    const value = changed(members[at]?.[1], rest, change);
    const fresh: [string, JsonNode][] = value === undefined ? [] : [[step.key ?? '', value]];
    return { members: at < 0 ? [...members, ...fresh] : members.toSpliced(at, 1, ...fresh) };
  }
  const index = step.index ?? 0;
  if (!Array.isArray(node) && index === 0) return changed(node, rest, change) ?? node;
  const items = Array.isArray(node) ? node : [node];
  const value = changed(items[index], rest, change);
  if (value === undefined) return Array.isArray(node) ? items.toSpliced(index, 1) : node;
  return items.toSpliced(index, 1, value);
}

export function containsJson(whole: JsonNode, part: JsonNode): boolean {
  if (Array.isArray(whole))
    return (Array.isArray(part) ? part : [part]).every((item) => whole.some((own) => containsJson(own, item)));
  if (typeof whole === 'string') return typeof part === 'string' && JSON.parse(whole) === JSON.parse(part);
  return (
    membersOf(part)?.every(([key, value]) =>
      whole.members.some(([own, item]) => own === key && containsJson(item, value)),
    ) ?? false
  );
}
