/** The values of MySQL's `--ssl-mode`, from the weakest to the strongest. */
export const SSL_MODES = ['DISABLED', 'PREFERRED', 'REQUIRED', 'VERIFY_CA', 'VERIFY_IDENTITY'] as const;

export type SslMode = (typeof SSL_MODES)[number];
