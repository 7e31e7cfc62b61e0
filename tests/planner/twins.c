/* The C twins of the planner tests' Lua and JavaScript functions. */
#include <stdlib.h>
#include <string.h>
#include "udf_abi.h"

#define FLOATING_DECIMALS 39

static char start(UDF_INIT *init, UDF_ARGS *args, enum Item_result type) {
  args->arg_type[0] = type;
  init->maybe_null = 1;
  return 0;
}

char c_inc_init(UDF_INIT *init, UDF_ARGS *args, char *message) { return start(init, args, INT_RESULT); }

long long c_inc(UDF_INIT *init, UDF_ARGS *args, char *is_null, char *error) {
  *is_null = !args->args[0];
  return *is_null ? 0 : *(long long *)args->args[0] + 1;
}

char c_half_init(UDF_INIT *init, UDF_ARGS *args, char *message) {
  init->decimals = FLOATING_DECIMALS;
  return start(init, args, REAL_RESULT);
}

double c_half(UDF_INIT *init, UDF_ARGS *args, char *is_null, char *error) {
  *is_null = !args->args[0];
  return *is_null ? 0 : *(double *)args->args[0] / 2;
}

char c_tag_init(UDF_INIT *init, UDF_ARGS *args, char *message) {
  init->max_length = UDF_RESULT_SIZE;
  return start(init, args, STRING_RESULT);
}

char *c_tag(UDF_INIT *init, UDF_ARGS *args, char *result, unsigned long *length, char *is_null, char *error) {
  *is_null = !args->args[0] || args->lengths[0] > 200;
  if (*is_null) return 0;
  *length = args->lengths[0] + 1;
  /* MySQL may give the same buffer for the argument and the result. */
  memmove(result + 1, args->args[0], args->lengths[0]);
  result[0] = 'x';
  return result;
}

/* A sum that is 0 for no rows. The oracle has it under each language's name. */
#define TOTAL(name)                                                                   \
  char name##_init(UDF_INIT *init, UDF_ARGS *args, char *message) {                   \
    init->ptr = calloc(1, sizeof(long long));                                         \
    return start(init, args, INT_RESULT);                                             \
  }                                                                                   \
  void name##_deinit(UDF_INIT *init) { free(init->ptr); }                             \
  void name##_clear(UDF_INIT *init, char *is_null, char *error) { *(long long *)init->ptr = 0; } \
  void name##_add(UDF_INIT *init, UDF_ARGS *args, char *is_null, char *error) {       \
    if (args->args[0]) *(long long *)init->ptr += *(long long *)args->args[0];        \
  }                                                                                   \
  long long name(UDF_INIT *init, UDF_ARGS *args, char *is_null, char *error) { return *(long long *)init->ptr; }

TOTAL(c_total)
TOTAL(lua_total)
TOTAL(js_total)
