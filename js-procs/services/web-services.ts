const URL_PARTS = [
  'href',
  'protocol',
  'username',
  'password',
  'host',
  'hostname',
  'port',
  'pathname',
  'search',
  'hash',
] as const;

function partsOf(url: URL): Record<string, string> {
  const parts: Record<string, string> = { origin: url.origin };
  for (const part of URL_PARTS) parts[part] = url[part];
  return parts;
}

export const WEB_SERVICES = {
  parseUrl: (url: string, base: string | null): Record<string, string> => partsOf(new URL(url, base ?? undefined)),
  changeUrl(href: string, part: string, value: string): Record<string, string> {
    const url = new URL(href);
    url[URL_PARTS.find((known) => known === part) ?? 'href'] = value;
    return partsOf(url);
  },
  parseQuery: (query: string): [string, string][] => [...new URLSearchParams(query)],
  printQuery: (pairs: [string, string][]): string => new URLSearchParams(pairs).toString(),
  encodingName: (label: string): string => new TextDecoder(label).encoding,
  decode: (label: string, options: { fatal: boolean; ignoreBOM: boolean }, bytes: string, stream: boolean): string =>
    new TextDecoder(label, options).decode(Buffer.from(String(bytes), 'latin1'), { stream }),
  atob: (text: string): string => atob(text),
  btoa: (text: string): string => btoa(text),
};
