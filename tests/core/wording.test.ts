import { expect, it } from 'vitest';
import { shortened } from '../../core/wording.js';

it.each([
  ['abc', 'abc'],
  ['abcd', 'abc...'],
  ['ab😀', 'ab...'],
  ['a😀b', 'a😀...'],
])('shortens %s to %s', (text, expected) => {
  expect(shortened(text, 3)).toBe(expected);
});
