import type { HostFlags } from '../host-flags.js';
import type { FormatFlags } from '../output/format-flags.js';
import type { DdlTool } from './plan/step.js';
import type { ReadFlags } from './read/analyst.js';

export interface AnalyseFlags extends HostFlags, FormatFlags, ReadFlags {
  readonly defaultsFile?: string | undefined;
  readonly schema?: string | undefined;
  readonly html?: string | undefined;
  readonly json?: string | undefined;
  readonly ddl?: boolean | undefined;
  readonly ddlFor?: DdlTool | undefined;
  readonly failOn?: 'warning' | 'change' | undefined;
}
