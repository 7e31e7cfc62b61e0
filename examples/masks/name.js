// 'Ada King-Noel' becomes 'A. K. N.'
export default function maskName(name) {
  if (name === null) return null;
  const words = name.normalize().match(/\p{L}[\p{L}\p{M}'’]*/gu) ?? [];
  return words.map(([initial]) => `${initial}.`).join(' ');
}
