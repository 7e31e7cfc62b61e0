import { LONGTEXT, type SqlType, sqlType } from '../../core/sql-type.js';

/** It leaves room, so that a routine may emit a longer text than it got. */
export function textType(longestBytes: number): SqlType {
  if (longestBytes <= 255) return sqlType('VARCHAR');
  return longestBytes <= 0xffff ? sqlType('TEXT') : LONGTEXT;
}
