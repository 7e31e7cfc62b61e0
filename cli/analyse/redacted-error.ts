import { isError, SqlError } from '../../core/errors.js';

const HIDDEN = 'The message may quote the data, so --redact hides it';
/** Client errors, such as a refused connection. */
const CLIENT_CODES = [2000, 2999] as const;

/** The same failure, without a message that might hold a value, as `Incorrect integer value: '…'` does. */
export function withoutValues(error: unknown): unknown {
  if (!(error instanceof SqlError)) return error;
  const { code, sqlState } = error;
  if (code >= CLIENT_CODES[0] && code <= CLIENT_CODES[1]) return error;
  const isAboutNames =
    isError(error, 'accessDenied', 'databaseAccessDenied', 'tableAccessDenied', 'columnAccessDenied') ||
    isError(error, 'unknownDatabase', 'unknownTable', 'noDatabase', 'fileNotFound', 'interrupted');
  return isAboutNames ? error : new SqlError(code, sqlState, HIDDEN);
}
