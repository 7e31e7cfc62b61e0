// Runs first under V8, and makes it answer as QuickJS does where V8 would go by the machine's locale.
import { define } from './web/service.js';

delete globalThis.console;

const padded = (number, length = 2) => String(number).padStart(length, '0');
const { toString: dateText, toTimeString } = Date.prototype;
const withoutZoneName = (text) => text.replace(/ \(.*/, '');
const ifValid = (print) =>
  function () {
    return Number.isNaN(this.getTime()) ? 'Invalid Date' : print(this);
  };
const day = (date) => `${padded(date.getMonth() + 1)}/${padded(date.getDate())}/${padded(date.getFullYear(), 4)}`;
const time = (date) =>
  `${padded(((date.getHours() + 11) % 12) + 1)}:${padded(date.getMinutes())}:${padded(date.getSeconds())} ${date.getHours() < 12 ? 'AM' : 'PM'}`;

define(Date.prototype, {
  toString: ifValid((date) => withoutZoneName(dateText.call(date))),
  toTimeString: ifValid((date) => withoutZoneName(toTimeString.call(date))),
  toLocaleString: ifValid((date) => `${day(date)}, ${time(date)}`),
  toLocaleDateString: ifValid(day),
  toLocaleTimeString: ifValid(time),
});

for (const { prototype } of [Number, BigInt]) {
  define(prototype, {
    toLocaleString() {
      return this.toString();
    },
  });
}

define(String.prototype, {
  toLocaleLowerCase: String.prototype.toLowerCase,
  toLocaleUpperCase: String.prototype.toUpperCase,
  localeCompare(other) {
    const [a, b] = [`${this}`.normalize(), `${other}`.normalize()];
    let at = 0;
    while (at < a.length && a[at] === b[at]) at++;
    if (at === a.length || at === b.length) return Math.sign(a.length - b.length);
    return a.codePointAt(at) - b.codePointAt(at);
  },
});
