import { ask, bytesOf, packed, tag, unpacked } from './service.js';

const utf8Of = (text) => unescape(encodeURIComponent(`${text}`.toWellFormed()));

export class TextEncoder {
  get encoding() {
    return 'utf-8';
  }

  encode(text = '') {
    return unpacked(utf8Of(text));
  }

  encodeInto(text, target) {
    let read = 0;
    let written = 0;
    for (const character of `${text}`) {
      const bytes = this.encode(character);
      if (written + bytes.length > target.length) break;
      target.set(bytes, written);
      read += character.length;
      written += bytes.length;
    }
    return { read, written };
  }
}

export class TextDecoder {
  /** The host keeps no state, so a stream is decoded from its start each time. */
  #streamed = '';
  #given = 0;

  constructor(label = 'utf-8', { fatal = false, ignoreBOM = false } = {}) {
    this.encoding = ask('encodingName', `${label}`);
    this.fatal = Boolean(fatal);
    this.ignoreBOM = Boolean(ignoreBOM);
  }

  decode(data = new Uint8Array(), { stream = false } = {}) {
    const { encoding, fatal, ignoreBOM } = this;
    const bytes = this.#streamed + packed(bytesOf(data));
    const given = this.#given;
    this.#streamed = '';
    this.#given = 0;
    const text = ask('decode', encoding, { fatal, ignoreBOM }, bytes, Boolean(stream));
    if (stream) {
      this.#streamed = bytes;
      this.#given = text.length;
    }
    return text.slice(given);
  }
}

tag(TextEncoder, 'TextEncoder');
tag(TextDecoder, 'TextDecoder');

export const atob = (text) => ask('atob', `${text}`);
export const btoa = (text) => ask('btoa', `${text}`);
