// Keeps the year: '1985-12-10' becomes '1985-01-01', and a time becomes midnight.
export default function maskDate(date) {
  if (date === null) return null;
  return date.startsWith('0000') ? '0000-00-00' : `${date.slice(0, 4)}-01-01`;
}
