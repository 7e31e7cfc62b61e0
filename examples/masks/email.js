// 'ada@example.com' becomes 'a***@example.com'. Anything but a single address becomes '***'.
export default function maskEmail(address) {
  if (address === null) return null;
  const [, first, domain] = /^([^\s@])[^\s@]*(@[\p{L}\d.-]+)$/u.exec(address) ?? [];
  return first ? `${first}***${domain}` : '***';
}
