import { describe, expect, it } from 'vitest';
import { decodeScript, ScriptDecoder } from '../../core/sql/script-decoder.js';
import { ScriptSplitter } from '../../core/sql/script-splitter.js';

function split(pieces) {
  const splitter = new ScriptSplitter((line) => line.startsWith('source '));
  const found = [];
  const drain = () => {
    for (let next = splitter.next(); next; next = splitter.next()) found.push([next.line, next.sql, next.endedBy]);
  };
  for (const piece of pieces) {
    splitter.push(piece);
    drain();
  }
  splitter.end();
  drain();
  return found;
}

describe('ScriptSplitter', () => {
  const script = [
    '/*M!999999\\- enable the sandbox mode */ ',
    "-- it's a comment;",
    "SELECT ';', '\\G' /* ; */; SELECT 2\\G",
    'DELIMITER ;;',
    '/*!50003 CREATE*/ /*!50003 TRIGGER t AFTER INSERT ON x FOR EACH ROW BEGIN DO 1; END */;;',
    'delimiter $$',
    "CREATE PROCEDURE p() BEGIN SELECT '$$'; END$$",
    'DELIMITER ;',
    'source a;b.sql',
    'CREATE FUNCTION f() RETURNS INT LANGUAGE LUA AS $$ return #"a;" $$;;',
    'SELECT a,',
    'delimiter FROM t # last',
  ].join('\n');
  const statements = [
    [3, "SELECT ';', '\\G' /* ; */", 'delimiter'],
    [3, 'SELECT 2', 'vertical'],
    [5, '/*!50003 CREATE*/ /*!50003 TRIGGER t AFTER INSERT ON x FOR EACH ROW BEGIN DO 1; END */', 'delimiter'],
    [7, "CREATE PROCEDURE p() BEGIN SELECT '$$'; END", 'delimiter'],
    [9, 'source a;b.sql', 'command'],
    [10, 'CREATE FUNCTION f() RETURNS INT LANGUAGE LUA AS $$ return #"a;" $$', 'delimiter'],
    [11, 'SELECT a,\ndelimiter FROM t # last', 'end'],
  ];

  it('finds the same statements wherever the text is cut', () => {
    expect(split([...script])).toEqual(statements);
    for (let cut = 0; cut <= script.length; cut++) {
      expect(split([script.slice(0, cut), script.slice(cut)]), `cut at ${cut}`).toEqual(statements);
    }
  });

  it('hands over a long statement as soon as its delimiter arrives', () => {
    const splitter = new ScriptSplitter();
    splitter.push(`SELECT '${'x;'.repeat(100_000)}`);
    expect(splitter.next()).toBeUndefined();
    splitter.push("';\n");
    expect(splitter.next()?.sql).toHaveLength(200_009);
  });

  it('makes no statement of a last comment', () => {
    expect(split(['DO 1; -- done'])).toEqual([[1, 'DO 1', 'delimiter']]);
  });

  it('refuses a comment that CR line ends would make endless', () => {
    expect(() => split(['DO 1;\rDELETE FROM t -- some\rWHERE a;\r'])).toThrow('lines end in CR alone');
  });

  it('refuses DELIMITER with nothing after it', () => {
    expect(() => split(['\nDELIMITER\n'])).toThrow('DELIMITER at line 2 needs a delimiter');
  });
});

describe('ScriptDecoder', () => {
  const text = "SELECT 'é😀';\r\nDO 1;\r\n";
  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', Buffer.from(text, 'utf16le')],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('reads %s a byte at a time', (_, bytes) => {
    const decoder = new ScriptDecoder('a.sql');
    const pieces = [...bytes].map((byte) => decoder.write(Uint8Array.of(byte)));
    expect(pieces.join('') + decoder.end()).toBe("SELECT 'é😀';\nDO 1;\n");
  });

  it('names the line that is not UTF-8', () => {
    expect(() => decodeScript(Buffer.from("DO 1;\nDO 'é';", 'latin1'), 'a.sql')).toThrow(
      'a.sql is not UTF-8 at line 2',
    );
  });
});
