import { type SqlType, sqlType } from '../../../core/sql-type.js';
import { type Advice, counted, fromTo, isUnique, type Subject, wordsOf } from './advice.js';
import { exactTypeFor } from './fraction-advice.js';
import { roleOf } from './role.js';

/** Digits in such a column are a label: the next one may start with a zero, and version 1.10 is not 1.1. */
const LABEL_WORDS = /^(?:zip|zipcode|postcode|postal|plz|phone|telephone|tel|mobile|fax|isbn|ean|upc|ssn|version)$/;
const OTHER_DATE = /^\d{4}[-/.]\d\d?[-/.]\d\d?(?:[ T]\d\d?:\d\d|$)|^\d\d?[-/.]\d\d?[-/.]\d{4}(?: \d\d?:\d\d|$)/;
const OTHER_TIME = /^\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?$/i;
const NOUNS = { number: 'Numbers', date: 'Dates', datetime: 'Dates with times', time: 'Times', json: 'JSON documents' };

/** For text that is really something else: the type for it, or why it has to stay text. */
export function adviseConversion(subject: Subject): Advice | string | undefined {
  const { column, profile } = subject;
  const { shape, scale, leastScale } = profile.text!;
  if (shape === undefined) return undefined;
  if (shape === 'text') return otherSpelling(subject);
  if (shape === 'code') return 'Digits with leading zeros, which a number would lose.';
  const { empty } = profile.sizes!;
  if (empty > 0) return `${NOUNS[shape]} but for ${counted(empty, 'empty string')}: make those NULL and ask again.`;
  if (shape === 'json') return adviseJson(subject);
  const { minimum, maximum } = profile.range!;
  const found = (type: SqlType): Advice => ({
    type,
    reason: `${NOUNS[shape]} kept as text${fromTo(subject).replace(' ', ', ')}.`,
  });
  if (shape === 'date') return found(sqlType('DATE'));
  if (shape !== 'number') {
    if (scale !== leastScale) return `${NOUNS[shape]} whose seconds differ in their number of decimals.`;
    return found(sqlType(shape === 'time' ? 'TIME' : 'DATETIME', { scale }));
  }
  if (wordsOf(column).some((word) => LABEL_WORDS.test(word))) return 'Digits, but by its name a label and no number.';
  if (scale !== leastScale && profile.text!.hasPaddedFraction && (isUnique(column) || column.origin?.key)) {
    return 'Numbers in a key, where 1.5 and 1.50 would become one.';
  }
  const type = exactTypeFor({ minimum, maximum }, scale, roleOf(subject), false);
  if (!type) return 'Numbers with more digits than a DECIMAL holds.';
  // A server's ALTER TABLE reads text as a signed number, and fails beyond that range.
  const isBeyondAlter = type.unsigned && subject.flavor !== 'embedded';
  if (isBeyondAlter) return found(sqlType('DECIMAL', { length: maximum.length + 1 }));
  const padding = scale === leastScale ? '' : ` All will be printed with ${counted(scale, 'decimal')}.`;
  return { type, reason: found(type).reason + padding };
}

function adviseJson({ column, flavor }: Subject): Advice | string {
  if (column.origin?.key) return 'JSON documents, but a JSON column cannot have this index.';
  if (flavor === 'mysql')
    return "JSON documents. MySQL's JSON type would hold them, but respaced and with keys sorted.";
  return { type: sqlType('JSON'), reason: 'JSON documents kept as text: the type checks them, and compares by bytes.' };
}

function otherSpelling({ profile }: Subject): string | undefined {
  const { range, tally } = profile;
  const texts = [range!.maximum, ...tally.leaders.map(({ cell }) => cell.text).filter((text) => text !== '')];
  if (texts.every((text) => OTHER_DATE.test(text))) {
    return 'Looks like dates, but not all would read back the same from a date type: convert them with STR_TO_DATE.';
  }
  return texts.every((text) => OTHER_TIME.test(text)) ? 'Looks like times, but not all are spelt HH:MM:SS.' : undefined;
}
