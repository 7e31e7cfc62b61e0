/* Built with -DVERSION=n, and with -DIMPORTS to need a symbol that only a server has. */
#include "udf_abi.h"

#ifdef IMPORTS
extern int my_charset_bin;
#define VERSION my_charset_bin
#endif

char built_init(UDF_INIT *init, UDF_ARGS *args, char *message) { return 0; }

long long built(UDF_INIT *init, UDF_ARGS *args, char *is_null, char *error) { return VERSION; }
