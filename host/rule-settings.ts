import { readFileSync, realpathSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { messageOf, sqlError } from '../core/errors.js';
import type { RuleSettings } from './engine/rules/rule-book.js';

const SECRET_BYTES = { advised: 16, most: 4096 } as const;

export interface RuleOptions {
  /** A file that holds the key of PSEUDONYM. */
  readonly secretFile?: string | undefined;
  /** Refuses every client until the host has read a catalog that holds a rule. */
  readonly requireRules?: boolean | undefined;
}

export function ruleSettings(
  { secretFile, requireRules = false }: RuleOptions,
  pluginDir: string | undefined,
  onNotice: (message: string) => void,
): RuleSettings {
  if (secretFile === undefined) return { secret: undefined, requireRules };
  try {
    const secret = readSecret(secretFile, pluginDir);
    if (secret.length < SECRET_BYTES.advised)
      onNotice(`A secret of under ${SECRET_BYTES.advised} bytes can be guessed`);
    return { secret, requireRules };
  } catch (error) {
    throw sqlError('wrongArguments', `Cannot use --secret-file '${secretFile}': ${messageOf(error)}`, error);
  }
}

function readSecret(path: string, pluginDir: string | undefined): Buffer {
  if (pluginDir !== undefined && realpathSync(path).startsWith(realpathSync(pluginDir) + sep)) {
    throw new Error('it is in the plugin directory, whose files any user can read');
  }
  const facts = statSync(path);
  if (!facts.isFile() || facts.size > SECRET_BYTES.most)
    throw new Error(`it must be a file of at most ${SECRET_BYTES.most} bytes`);
  // An editor's last line feed must not give one host other pseudonyms than the rest.
  const secret = Buffer.from(readFileSync(path, 'latin1').replace(/[\r\n]+$/, ''), 'latin1');
  if (secret.length === 0) throw new Error('it is empty');
  return secret;
}
