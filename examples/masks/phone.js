// '+49 30 901820' becomes '+** ** ****20'. A number of fewer than 7 digits keeps none.
const DIGIT = /[\p{L}\p{N}]/gu;

export default function maskPhone(phone) {
  if (phone === null) return null;
  const count = phone.match(DIGIT)?.length ?? 0;
  let hidden = count < 7 ? count : count - 2;
  return phone.replace(DIGIT, (digit) => (hidden-- > 0 ? '*' : digit));
}
