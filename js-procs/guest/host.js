// Calls to the host. The files of this folder run inside the script's engine.

/**
 * `host(REQUEST, name, texts)`, `host(CELL, value, isPrepared)` and `host(ROW, row, isPrepared, layout)`. The last two
 * return true for what the host cannot take as it is. `host(COMPILE, file)` gives a CommonJS file's code. No global leads
 * to this function.
 */
export let host;
const REQUEST = 0;
export const CELL = 1;
export const ROW = 2;
export const COMPILE = 3;

export function connect(hostFunction) {
  host = hostFunction;
}

/** The host's answer begins with a problem, or with ''. */
export function request(name, texts) {
  const answer = host(REQUEST, name, texts);
  if (answer[0] !== '') throw new Error(answer[0]);
  return answer.slice(1);
}
