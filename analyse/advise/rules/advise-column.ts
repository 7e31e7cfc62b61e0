import { familyOf } from '../../../core/sql-type.js';
import { type Advice, counted, type Subject } from './advice.js';
import { adviseConversion } from './conversion-advice.js';
import { adviseEnum } from './enum-advice.js';
import { adviseDecimal, adviseFloat } from './fraction-advice.js';
import { packingHint } from './hint.js';
import { adviseFullKey, adviseInteger } from './integer-advice.js';
import { isUsable, lobTypeFor, stringTypeFor } from './string-size.js';
import { adviseTemporal } from './temporal-advice.js';

const SPECIAL_TYPES = new Set(['YEAR', 'BIT', 'JSON', 'GEOMETRY']);

export function adviseColumn(subject: Subject): Advice {
  const { type } = subject.column;
  const { rows, values, sizes } = subject.profile;
  if (SPECIAL_TYPES.has(type.name) || isDeclaredInFull(subject)) {
    return { type, reason: 'The type is made for these values.' };
  }
  if (values === 0) {
    const fullKey = familyOf(type) === 'integer' ? adviseFullKey(subject, 'There are no rows') : undefined;
    if (fullKey) return fullKey;
    const reason = rows === 0 ? 'There are no rows to judge by.' : 'It is NULL in every row.';
    return { type: !sizes || isUsable(subject) ? type : lobTypeFor(subject), reason };
  }
  switch (familyOf(type)) {
    case 'integer':
      return adviseInteger(subject);
    case 'decimal':
      return adviseDecimal(subject);
    case 'float':
      return adviseFloat(subject);
    case 'temporal':
      return adviseTemporal(subject);
    case 'text':
      return adviseText(subject);
    case 'binary':
      return { type: stringTypeFor(subject), reason: `Binary strings of ${lengths(subject, 'byte')}.` };
  }
}

/** A server prints `?` for a member's character beyond U+FFFF, and stores '' for a value that was no member. */
function isDeclaredInFull({ column, declared, profile }: Subject): boolean {
  if (declared === undefined || declared.includes('?')) return false;
  return column.type.name !== 'ENUM' || profile.sizes!.empty === 0 || /[(,]''[,)]/.test(declared);
}

function adviseText(subject: Subject): Advice {
  const { name } = subject.column.type;
  if (name === 'ENUM' || name === 'SET') {
    return {
      type: stringTypeFor(subject),
      reason: `The ${name}'s members are not known, or not all values are members.`,
    };
  }
  const conversion = adviseConversion(subject);
  if (typeof conversion === 'object') return conversion;
  const sized = `Text of ${lengths(subject, 'character')}.`;
  const type = stringTypeFor(subject);
  const packing = packingHint(subject);
  if (packing) return { type, reason: `${packing.text} That would save ${counted(packing.bytesSaved, 'byte')}.` };
  if (conversion) return { type, reason: `${conversion} ${sized}` };
  const list = adviseEnum(subject);
  if (list && subject.isRedacted) return { type, reason: sized, withheld: list.type };
  return list ?? { type, reason: sized };
}

function lengths({ profile }: Subject, unit: string): string {
  const { shortest, longest } = profile.sizes!;
  return shortest === longest
    ? counted(longest, unit)
    : `${shortest.toLocaleString('en-US')} to ${counted(longest, unit)}`;
}
