/* Uses symbols of the server, of zlib and of OpenSSL, as public libraries do. */
#include <openssl/crypto.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

#include "udf_abi.h"

/* 64 in MariaDB 10.6 and later, 56 in MySQL 8, and 48 before those. */
#ifndef TABLES_AT
#define TABLES_AT 64
#endif

extern struct {
  char names[TABLES_AT];
  const unsigned char *kinds, *to_lower, *to_upper;
} my_charset_latin1;
extern unsigned long my_thread_stack_size;
extern char **environ;

#define INIT(name) \
  char name##_init(UDF_INIT *init, UDF_ARGS *args, char *message) { return 0; }

INIT(latin1_of)
long long latin1_of(UDF_INIT *init, UDF_ARGS *args, char *is_null, char *error) {
  int byte = *(long long *)args->args[0];
  return my_charset_latin1.kinds[byte + 1] << 16 | my_charset_latin1.to_lower[byte] << 8 | my_charset_latin1.to_upper[byte];
}

INIT(stack_size)
long long stack_size(UDF_INIT *init, UDF_ARGS *args, char *is_null, char *error) { return my_thread_stack_size; }

INIT(linked_versions)
char *linked_versions(UDF_INIT *init, UDF_ARGS *args, char *result, unsigned long *length, char *is_null, char *error) {
  *length = sprintf(result, "%s, %s, %d", zlibVersion(), OpenSSL_version(OPENSSL_VERSION), environ != NULL);
  return result;
}
